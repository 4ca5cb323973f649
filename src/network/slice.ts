import { elementsAt, KINDS } from "./batch.js";
import type { Groups } from "./groups.js";
import type { Part } from "./part.js";

/** Cuts a network's groups into parts of about `elements` each, so that threads can share them out. */
export function sliceIntoParts(
  groups: Groups,
  nodeBase: number,
  groupBase: number,
  elements: number,
): Part[] {
  const { batch, nodes, local } = groups;
  const parts: Part[] = [];
  for (let first = 0, end = 0; first < batch.count; first = end) {
    for (let size = 0; end < batch.count && size < elements; end++) size += 1 + elementsAt(batch, end);
    const [from, to] = [batch.elementStart[KINDS * first], batch.elementStart[KINDS * end]];
    const [firstPlace, endPlace] = [batch.nodeStart[first], batch.nodeStart[end]];
    const slice = {
      count: end - first,
      nodeStart: batch.nodeStart.slice(first, end + 1).map((place) => place - firstPlace),
      role: batch.role.slice(firstPlace, endPlace),
      elementStart: batch.elementStart.slice(KINDS * first, KINDS * end + 1).map((at) => at - from),
      a: batch.a.slice(from, to),
      b: batch.b.slice(from, to),
      values: batch.values.map((column) => column.slice(from, to)),
    };
    parts.push({
      batch: slice,
      nodes: nodes.slice(firstPlace, endPlace),
      local,
      nodeBase,
      groupBase: groupBase + first,
    });
  }
  return parts;
}
