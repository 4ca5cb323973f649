import createGraph, { type Graph } from "ngraph.graph";
import { aStar } from "ngraph.path";
import { GROUND, type Network } from "./network.js";

/** A resistor, or an inductor, which has no resistance. */
export interface Branch {
  readonly kind: "resistor" | "inductor";
  /** Ohms or henries. */
  readonly value: number;
}

type NetGraph = Graph<undefined, Branch>;

export interface Hop extends Branch {
  readonly from: number;
  readonly to: number;
}

/** What conducts in a network, ground left out. A link costs some 330 bytes, so pass one net at a time. */
export function conductorGraph(network: Network): NetGraph {
  const graph = createGraph<undefined, Branch>({ multigraph: true });
  for (let node = 0; node < network.nodeCount; node++) graph.addNode(node);
  for (const kind of ["resistor", "inductor"] as const) {
    const { a, b, value, count } = kind === "resistor" ? network.resistors : network.inductors;
    for (let i = 0; i < count; i++) {
      if (a[i] !== GROUND && b[i] !== GROUND && a[i] !== b[i])
        graph.addLink(a[i], b[i], { kind, value: value[i] });
    }
  }
  return graph;
}

export function ohmsOf(branch: Branch): number {
  return branch.kind === "resistor" ? branch.value : 0;
}

/** Dijkstra's search needs lengths that are not negative. */
function lengthOf(branch: Branch): number {
  return Math.abs(ohmsOf(branch));
}

function leastBranch(graph: NetGraph, from: number, to: number): Branch {
  let least: Branch = { kind: "resistor", value: Number.POSITIVE_INFINITY };
  graph.forEachLinkedNode(from, (other, link) => {
    if (other.id === to && lengthOf(link.data) < lengthOf(least)) least = link.data;
  });
  return least;
}

/** The hops from one node to another of its net whose resistances have the least sum. */
export function leastResistiveRoute(graph: NetGraph, from: number, to: number): Hop[] {
  const search = aStar(graph, { distance: (_a, _b, link) => lengthOf(link.data) });
  const nodes = search.find(from, to).map((node) => Number(node.id));
  nodes.reverse();
  return nodes
    .slice(1)
    .map((node, i) => ({ from: nodes[i], to: node, ...leastBranch(graph, nodes[i], node) }));
}
