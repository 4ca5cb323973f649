import { type Elements, FIXED, FROZEN, PIN } from "../../network/network.js";
import { type Chunk, FIRST_NODE, NET_FIELDS, type NodeNames, REASON, REASONS, type Reason } from "./chunk.js";
import { isDigit } from "./lexer.js";
import { type NameMap, resolveName } from "./names.js";
import { spellingOf } from "./node-table.js";
import { isDivider } from "./words.js";

/** The standard's `net:6`, or qrouter's `1_2`. Any other name is a pin's or a port's. */
const INNER_NAME = /[./:|]\d+$|^\d[^:|/]*$/;

function isInner(names: NodeNames, node: number, map: NameMap): boolean {
  const { text, start } = names;
  const last = start[node + 1] - 1;
  let at = last;
  while (at > start[node] && isDigit(text[at])) at--;
  return (at < last && isDivider(text[at])) || INNER_NAME.test(resolveName(map, spellingOf(names, node)));
}

/** The first element from `from` on that is past the nodes below `end`. Elements are in the order of their nets. */
function skipBelow({ a, count }: Elements, from: number, end: number): number {
  let at = from;
  while (at < count && a[at] < end) at++;
  return at;
}

/**
 * Freezes the nets whose pins we cannot tell from `*CONN` and the wires, since their parasitics would seem to
 * float and be dropped. `*CONN` is optional, and OpenSTA finds pins by name alone. A net without wires is lumped:
 * its capacitors load it whatever their nodes are called.
 */
export function freezeUnconnected({ corners, layout, names }: Chunk, map: NameMap): void {
  const { role, resistors, inductors } = corners[0];
  const { nets, netCount } = layout;
  let resistor = 0;
  let inductor = 0;
  for (let row = 0; row < netCount * NET_FIELDS; row += NET_FIELDS) {
    const first = nets[row + FIRST_NODE];
    const end = nets[row + NET_FIELDS + FIRST_NODE];
    const wiresBefore = resistor + inductor;
    resistor = skipBelow(resistors, resistor, end);
    inductor = skipBelow(inductors, inductor, end);
    let reason: Reason = "";
    for (let node = first; node < end; node++) {
      if (role[node] & PIN) continue;
      if (!isInner(names, node, map)) {
        role[node] |= PIN | FIXED;
        reason = "names a pin that its *CONN does not list";
      } else if (resistor + inductor === wiresBefore) reason ||= "a lumped net, with capacitors and no wires";
    }
    if (reason === "") continue;
    nets[row + REASON] ||= REASONS.indexOf(reason);
    for (let node = first; node < end; node++) role[node] |= FROZEN;
  }
}
