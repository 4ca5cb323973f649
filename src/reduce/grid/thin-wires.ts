import { type Conductances, ResistanceMeter } from "../../math/effective-resistance.js";
import { rankEdges, reweight } from "../../math/thinning.js";
import { Elements, GROUND } from "../../network/network.js";

/** The multiplications that one measurement of a mesh may take. A larger mesh is left as it is. */
const MOST_WORK = 2e9;
const MOST_PASSES = 12;
const ROUNDS_PER_PASS = 5;
const LAST_ROUNDS = 12;

export interface Thinned {
  readonly wires: Elements;
  /** The effective resistance across each, if the mesh was measured. */
  readonly ohms: Float64Array | undefined;
}

/** The wires on nodes numbered from 0. */
function compacted({ a, b, count, value }: Elements): Conductances {
  const numbers = new Map([[GROUND, GROUND]]);
  const renumber = (node: number): number => {
    if (!numbers.has(node)) numbers.set(node, numbers.size - 1);
    return numbers.get(node) as number;
  };
  const [from, to] = [a, b].map((ends) => ends.subarray(0, count).map(renumber));
  return { size: numbers.size - 1, count, a: from, b: to, siemens: value.subarray(0, count) };
}

/** Fits the `chosen` wires' conductances, in `siemens`, to the effective resistances across them. */
function fit(
  mesh: Conductances,
  chosen: readonly number[],
  siemens: Float64Array,
  ohms: Float64Array,
  rounds: number,
): void {
  const [a, b] = [mesh.a, mesh.b].map((ends) => Int32Array.from(chosen, (i) => ends[i]));
  const [values, targets] = [siemens, ohms].map((column) => Float64Array.from(chosen, (i) => column[i]));
  reweight({ size: mesh.size, count: chosen.length, a, b, siemens: values }, targets, rounds);
  chosen.forEach((i, k) => {
    siemens[i] = values[k];
  });
}

/**
 * Thins a dense mesh. It starts from a spanning tree and the strongest wires, and fits them to the
 * mesh's effective resistances. Then it takes back the wires across which the resistance is still too
 * high, by more than the `allowed` ohms: the worst first, and one a node at a time, since one mends many.
 */
export function thinWires(
  wires: Elements,
  allowed: (a: number, b: number, ohms: number) => number,
  isHeld: (node: number) => boolean,
): Thinned {
  const mesh = compacted(wires);
  const meter = new ResistanceMeter(mesh);
  if (meter.pattern.work > MOST_WORK) return { wires, ohms: undefined };
  const { order, essential, ohms } = rankEdges(mesh, meter.acrossEdges(mesh.siemens));
  const slack = ohms.map((across, i) => allowed(wires.a[i], wires.b[i], across));
  const share = (i: number): number => mesh.siemens[i] * ohms[i];
  const chosen = Array.from(order).filter((i, rank) => rank < essential || share(i) * ohms[i] > 2 * slack[i]);
  const siemens = new Float64Array(mesh.count);
  for (const i of chosen) siemens[i] = mesh.siemens[i];

  for (let pass = 0; pass < MOST_PASSES; pass++) {
    fit(mesh, chosen, siemens, ohms, ROUNDS_PER_PASS);
    const now = meter.acrossEdges(siemens);
    const urgency = now.map((across, i) => (siemens[i] > 0 ? 0 : (across - ohms[i]) / slack[i]));
    const gain = (i: number): number => urgency[i] ** 1 * share(i) ** 0.5;
    const missed = order.filter((i) => urgency[i] > 1).sort((i, j) => gain(j) - gain(i) || i - j);
    if (missed.length === 0) break;
    const isMended = new Uint8Array(mesh.size + 1);
    for (const i of missed) {
      if (isMended[mesh.a[i] + 1] || isMended[mesh.b[i] + 1]) continue;
      // A supply has so many wires that one more mends none of the others.
      for (const end of [mesh.a[i], mesh.b[i]])
        isMended[end + 1] = Number(end !== GROUND && !isHeld(end === mesh.a[i] ? wires.a[i] : wires.b[i]));
      siemens[i] = Math.max(mesh.siemens[i], (1 / ohms[i] - 1 / now[i]) / 2);
      chosen.push(i);
    }
  }
  if (chosen.length === mesh.count) return { wires, ohms };
  fit(mesh, chosen, siemens, ohms, LAST_ROUNDS);
  const thinned = new Elements().reserve(chosen.length);
  for (const i of chosen) thinned.add(wires.a[i], wires.b[i], siemens[i]);
  return { wires: thinned, ohms: Float64Array.from(chosen, (i) => ohms[i]) };
}
