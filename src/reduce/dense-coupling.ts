import { adjacencyOf } from "../math/adjacency.js";
import { ints } from "../math/arrays.js";
import { Elements, type Network, type Reduction } from "../network/network.js";
import { type Settings, topOmega } from "../settings.js";
import { CouplingPlacer } from "./dense-coupling/pairs.js";
import type { Method } from "./method.js";
import { groundCapacitors, type Layout, Lines, layOut } from "./two-port/lines.js";

/** The parts of the boldness for each line's own signal and for its noise. They peak under different drives. */
const LINE_SHARE = 0.5;
const NOISE_SHARE = 1;
/** What rounding leaves of a node's capacitance when all of it is coupling. */
const DUST = 1e-9;

const known = new WeakMap<Network, { lines: Lines; placer: CouplingPlacer }>();

/**
 * Shrinks coupled RC nets together, after Miettinen et al.: each line is reduced with its couplings
 * counted as grounded, and then each pair of blocks gets the few capacitors that keep its crosstalk.
 */
export const denseCoupling: Method = {
  name: "dense-coupling",

  refusal(network: Network): string | undefined {
    return network.inductors.count > 0 ? "it has inductors, and only RC lines shrink this way" : undefined;
  },

  reduce(network: Network, boldness: number, settings: Settings): Reduction {
    let work = known.get(network);
    if (work?.lines.omega !== topOmega(settings)) {
      const lines = new Lines(network, topOmega(settings), true);
      work = { lines, placer: new CouplingPlacer(lines.wires) };
      known.set(network, work);
    }
    const chains = work.lines.chains(LINE_SHARE * boldness);
    const choices = chains.choose(LINE_SHARE * boldness, false);
    const layout = layOut(chains, choices);
    const couplings = new Elements();
    work.placer.place(chains, choices, layout, NOISE_SHARE * boldness, couplings);
    addCouplings(layout, couplings);
    return groundCapacitors(layout);
  },
};

/** Adds the couplings, parallel ones as one, and takes them out of their nodes' capacitance to ground. */
function addCouplings(layout: Layout, { a, b, value, count }: Elements): void {
  const { network, farads } = layout;
  const dust = farads.map((total) => DUST * total);
  const indexOf = new Map<number, number>();
  for (let i = 0; i < count; i++) {
    const key = Math.min(a[i], b[i]) * network.nodeCount + Math.max(a[i], b[i]);
    const index = indexOf.get(key);
    if (index === undefined) indexOf.set(key, network.capacitors.add(a[i], b[i], value[i]));
    else network.capacitors.value[index] += value[i];
    for (const node of [a[i], b[i]]) {
      farads[node] -= value[i];
      dust[node] += DUST * value[i];
    }
  }
  repayDebts(layout, dust);
  for (let node = 0; node < farads.length; node++) if (farads[node] <= dust[node]) farads[node] = 0;
}

/** A node with more coupling than capacitance takes the difference from the nearest nodes that have some. */
function repayDebts({ network, farads }: Layout, dust: Float64Array): void {
  const { a, b, count } = network.resistors;
  const { start, neighbour } = adjacencyOf(network.nodeCount, a, b, count);
  const seenFrom = ints(network.nodeCount).fill(-1);
  for (let debtor = 0; debtor < farads.length; debtor++) {
    if (farads[debtor] >= -dust[debtor]) continue;
    seenFrom[debtor] = debtor;
    const queue = [debtor];
    for (const node of queue) {
      const loan = Math.max(0, Math.min(farads[node], -farads[debtor]));
      farads[node] -= loan;
      farads[debtor] += loan;
      if (farads[debtor] >= -dust[debtor]) break;
      for (let p = start[node]; p < start[node + 1]; p++) {
        if (seenFrom[neighbour[p]] !== debtor) queue.push(neighbour[p]);
        seenFrom[neighbour[p]] = debtor;
      }
    }
  }
}
