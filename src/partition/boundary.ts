import type { Adjacency } from "../math/adjacency.js";
import { bytes, ints } from "../math/arrays.js";

/**
 * Marks few nodes such that every edge between two blocks has a marked end. The far end of a node's only
 * cut edge is always a best choice; where there is no such node, the busiest nearby is taken.
 */
export function findBoundary(graph: Adjacency, blockOf: Int32Array): Uint8Array {
  const { size, start, neighbour } = graph;
  const isBoundary = bytes(size);
  const uncovered = ints(size);
  const leaves: number[] = [];
  for (let v = 0; v < size; v++) {
    for (let p = start[v]; p < start[v + 1]; p++) if (blockOf[neighbour[p]] !== blockOf[v]) uncovered[v]++;
    if (uncovered[v] === 1) leaves.push(v);
  }
  const busiestAcross = (v: number): number => {
    let best = v;
    for (let p = start[v]; p < start[v + 1]; p++) {
      const u = neighbour[p];
      if (blockOf[u] !== blockOf[v] && uncovered[u] >= uncovered[best]) best = u;
    }
    return best;
  };
  for (let scan = 0; scan < size; ) {
    const from = leaves.pop() ?? scan;
    if (uncovered[from] === 0) {
      if (from === scan) scan++;
      continue;
    }
    const v = busiestAcross(from);
    isBoundary[v] = 1;
    uncovered[v] = 0;
    for (let p = start[v]; p < start[v + 1]; p++) {
      const u = neighbour[p];
      if (blockOf[u] !== blockOf[v] && !isBoundary[u] && --uncovered[u] === 1) leaves.push(u);
    }
  }
  return isBoundary;
}

/** Takes into a block each boundary node whose inner neighbours are all in that block, if it has room. */
export function shrinkBoundary(
  graph: Adjacency,
  blockOf: Int32Array,
  isBoundary: Uint8Array,
  room: Int32Array,
): void {
  const { size, start, neighbour } = graph;
  for (let v = 0; v < size; v++) {
    if (!isBoundary[v]) continue;
    let block = -1;
    let isNeeded = false;
    for (let p = start[v]; p < start[v + 1] && !isNeeded; p++) {
      if (isBoundary[neighbour[p]]) continue;
      isNeeded = block >= 0 && block !== blockOf[neighbour[p]];
      block = blockOf[neighbour[p]];
    }
    if (block < 0) block = blockOf[v];
    if (isNeeded || (block !== blockOf[v] && room[block] <= 0)) continue;
    room[blockOf[v]]++;
    room[block]--;
    blockOf[v] = block;
    isBoundary[v] = 0;
  }
}
