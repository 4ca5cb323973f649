import { usedNodes } from "./nets.js";
import { GROUND, type Network } from "./network.js";

/** The size of a netlist. A coupling is any capacitor with neither end on ground, and counts once. */
export interface Counts {
  nodes: number;
  resistors: number;
  groundCapacitors: number;
  couplings: number;
  inductors: number;
  mutuals: number;
  /** V and I cards, which count as elements only in a power grid. */
  sources: number;
}

export function noCounts(): Counts {
  return { nodes: 0, resistors: 0, groundCapacitors: 0, couplings: 0, inductors: 0, mutuals: 0, sources: 0 };
}

export function addCounts(total: Counts, part: Counts): void {
  for (const key of Object.keys(total) as (keyof Counts)[]) total[key] += part[key];
}

export function elementsIn(counts: Counts): number {
  const { resistors, groundCapacitors, couplings, inductors, mutuals, sources } = counts;
  return resistors + groundCapacitors + couplings + inductors + mutuals + sources;
}

export function countNetwork(network: Network): Counts {
  const counts = noCounts();
  const { a, b, count } = network.capacitors;
  for (const used of usedNodes(network)) counts.nodes += used;
  for (let i = 0; i < count; i++) if (a[i] === GROUND || b[i] === GROUND) counts.groundCapacitors++;
  counts.couplings = count - counts.groundCapacitors;
  counts.resistors = network.resistors.count;
  counts.inductors = network.inductors.count;
  counts.mutuals = network.mutuals.count;
  return counts;
}

/** What a simulator pays for, and so what reductions are ranked by: elements plus nodes. */
export function sizeOf(network: Network): number {
  const used = usedNodes(network);
  let size = network.elementCount;
  for (let node = 0; node < network.nodeCount; node++) size += used[node];
  return size;
}
