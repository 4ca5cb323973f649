// Thins a dense resistor network: rank, drop, reweight. All conductances must be positive, and parallel
// ones merged.
import { floats, identity, ints } from "./arrays.js";
import { DisjointSets } from "./disjoint-sets.js";
import { type Conductances, ResistanceMeter } from "./effective-resistance.js";

export interface Ranking {
  /** Edges, the most needed first. */
  readonly order: Int32Array;
  /** The first this many are a spanning forest, ground included, and always stay. */
  readonly essential: number;
  /** The effective resistance across each edge. */
  readonly ohms: Float64Array;
}

/**
 * Ranks edges by conductance × effective resistance: the share of a current between its ends that an edge
 * carries itself. Rank once, then `thin` to as many sizes as needed.
 */
export function rankEdges(
  graph: Conductances,
  ohms: Float64Array = new ResistanceMeter(graph).acrossEdges(graph.siemens),
): Ranking {
  const { size, count, a, b, siemens } = graph;
  const byShare = identity(count).sort((i, j) => siemens[j] * ohms[j] - siemens[i] * ohms[i] || i - j);
  const forest = new DisjointSets(size + 1);
  const order = ints(count);
  let essential = 0;
  let others = 0;
  for (const i of byShare) {
    if (forest.join(a[i] < 0 ? size : a[i], b[i] < 0 ? size : b[i])) order[essential++] = i;
    else byShare[others++] = i;
  }
  order.set(byShare.subarray(0, others), essential);
  return { order, essential, ohms };
}

/** The `keep` edges of highest rank, in that order, reweighted to stand in for the rest. */
export function thin(graph: Conductances, ranking: Ranking, keep: number, rounds = 15): Conductances {
  const count = Math.min(graph.count, Math.max(keep, ranking.essential));
  const kept = { size: graph.size, count, a: ints(count), b: ints(count), siemens: floats(count) };
  const target = floats(count);
  for (let k = 0; k < count; k++) {
    const i = ranking.order[k];
    kept.a[k] = graph.a[i];
    kept.b[k] = graph.b[i];
    kept.siemens[k] = graph.siemens[i];
    target[k] = ranking.ohms[i];
  }
  if (count < graph.count) reweight(kept, target, rounds);
  return kept;
}

const STRIDE = 1.4;
const MOMENTUM = 0.6;

/**
 * Moves the conductances, in place, until the effective resistance across each edge is its `target`.
 * A round multiplies each by its resistance now over its target. That alone never overshoots but is slow
 * for weak edges, so the later rounds add momentum.
 */
export function reweight(
  graph: Conductances,
  target: Float64Array,
  rounds: number,
  meter: ResistanceMeter = new ResistanceMeter(graph),
): void {
  const { count, siemens } = graph;
  const step = floats(count);
  for (let round = 0; round < rounds; round++) {
    const ohms = meter.acrossEdges(siemens);
    // The last rounds are plain again, to settle the strong edges that momentum sets ringing.
    const isPlain = round < 1 || round >= rounds - 2;
    for (let i = 0; i < count; i++) {
      if (!(ohms[i] > 0 && target[i] > 0)) continue;
      const miss = Math.log(ohms[i] / target[i]);
      step[i] = isPlain ? miss : STRIDE * miss + (round > 1 ? MOMENTUM * step[i] : 0);
      siemens[i] *= Math.exp(step[i]);
    }
  }
}
