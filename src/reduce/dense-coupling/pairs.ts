import { floats, ints } from "../../math/arrays.js";
import type { Elements } from "../../network/network.js";
import type { Chains } from "../two-port/chains.js";
import { farWeight, type Ladder, positions, sectionAt } from "../two-port/ladder.js";
import type { Layout } from "../two-port/lines.js";
import type { Choice } from "../two-port/piece.js";
import type { Setting } from "../two-port/response.js";
import type { Wires } from "../two-port/wires.js";
import { Shapes } from "./shapes.js";
import { type Mixture, thinOut } from "./thin.js";

/** A piece of wire, or a lone node, with its model and the model's nodes. */
interface Block {
  readonly line: Ladder;
  readonly model: Ladder;
  readonly setting: Setting;
  readonly nodes: readonly number[];
}

/** The ways to couple the models of two blocks. Candidate k joins their nodes `near[k]` and `far[k]`. */
interface Placements {
  readonly farads: number;
  readonly near: readonly number[];
  readonly far: readonly number[];
  readonly mixtures: readonly Mixture[];
}

/** The blocks of one reduction, and where in them each old node lies. */
class Blocks {
  readonly list: Block[] = [];
  readonly blockOf: Int32Array;
  readonly placeOf: Int32Array;

  constructor(chains: Chains, choices: readonly Choice[], layout: Layout) {
    const { host, wires, omegas, junctionFarads } = chains;
    this.blockOf = ints(host.length).fill(-1);
    this.placeOf = ints(host.length);
    for (const [i, { piece, ladder }] of choices.entries()) {
      this.add(
        { line: piece.line, model: ladder, setting: piece.setting, nodes: layout.nodes[i] },
        piece.nodes,
      );
    }
    for (let node = 0; node < host.length; node++) {
      if (host[node] !== node || this.blockOf[node] >= 0 || junctionFarads[node] === 0) continue;
      const line = { r: [], c: [junctionFarads[node] + wires.fixedFarads[node]] };
      const side = { admittance: floats(2 * omegas.length), hasPin: true };
      this.add({ line, model: line, setting: { omegas, near: side, far: side }, nodes: [node] }, [node]);
    }
    for (let node = 0; node < host.length; node++) {
      this.blockOf[node] = this.blockOf[host[node]];
      this.placeOf[node] = this.placeOf[host[node]];
    }
  }

  private add(block: Block, oldNodes: readonly number[]): void {
    for (let place = 0; place < oldNodes.length; place++) {
      if (this.blockOf[oldNodes[place]] >= 0) continue;
      this.blockOf[oldNodes[place]] = this.list.length;
      this.placeOf[oldNodes[place]] = place;
    }
    this.list.push(block);
  }
}

/** Reduces the couplings of each pair of blocks on their own (Miettinen et al., Fig. 2, steps 5 to 13). */
export class CouplingPlacer {
  private readonly shapes = new WeakMap<Ladder, Shapes>();
  private readonly placements = new WeakMap<Ladder, WeakMap<Ladder, Placements>>();
  /** The farads between two nets, by `netPair`. */
  private readonly between = new Map<number, number>();
  /** For each net, the sum over its neighbours of the root of that. */
  private readonly claims: Float64Array;

  constructor(private readonly wires: Wires) {
    const { a, b, value, count } = wires.couplings;
    const nets = wires.netFarads.length;
    for (let i = 0; i < count; i++) {
      const key = this.netPair(a[i], b[i]);
      this.between.set(key, (this.between.get(key) ?? 0) + value[i]);
    }
    this.claims = floats(nets);
    for (const [key, farads] of this.between) {
      this.claims[key % nets] += Math.sqrt(farads);
      this.claims[Math.floor(key / nets)] += Math.sqrt(farads);
    }
  }

  /** Adds to `into` the fewest couplings that keep each net's noise within `budget`. */
  place(chains: Chains, choices: readonly Choice[], layout: Layout, budget: number, into: Elements): void {
    const blocks = new Blocks(chains, choices, layout);
    const { list, blockOf } = blocks;
    const { a, b, count } = this.wires.couplings;
    const pairs = new Map<number, number[]>();
    for (let i = 0; i < count; i++) {
      const key =
        Math.min(blockOf[a[i]], blockOf[b[i]]) * list.length + Math.max(blockOf[a[i]], blockOf[b[i]]);
      const members = pairs.get(key);
      if (members) members.push(i);
      else pairs.set(key, [i]);
    }
    for (const [key, members] of pairs) {
      const [first, second] = [list[Math.floor(key / list.length)], list[key % list.length]];
      const known = this.placements.get(first.model) ?? new WeakMap<Ladder, Placements>();
      const placements = known.get(second.model) ?? this.work(first, second, members, blocks);
      this.placements.set(first.model, known.set(second.model, placements));
      const { farads, near, far, mixtures } = placements;
      for (const [k, share] of fewest(mixtures, budget).shares.entries()) {
        if (share > 0) into.add(first.nodes[near[k]], second.nodes[far[k]], share * farads);
      }
    }
  }

  private work(first: Block, second: Block, members: readonly number[], blocks: Blocks): Placements {
    const { a, b, value } = this.wires.couplings;
    const farads = members.reduce((total, i) => total + value[i], 0);
    const [firstWeights, secondWeights] = [dcWeights(first), dcWeights(second)];
    const width = second.nodes.length;
    const shared = floats(first.nodes.length * (width + 1) + width + 1);
    const target = new Noise(this.shapesOf(first.line, first), this.shapesOf(second.line, second));
    for (const i of members) {
      const isInOrder = blocks.list[blocks.blockOf[a[i]]] === first;
      const p = blocks.placeOf[isInOrder ? a[i] : b[i]];
      const q = blocks.placeOf[isInOrder ? b[i] : a[i]];
      target.add(p, q, value[i]);
      // The first moment between the models' nodes, the paper's (6).
      const at = firstWeights.section[p] * width + secondWeights.section[q];
      const [x, y, share] = [firstWeights.far[p], secondWeights.far[q], value[i] / farads];
      shared[at] += share * (1 - x) * (1 - y);
      shared[at + 1] += share * (1 - x) * y;
      shared[at + width] += share * x * (1 - y);
      shared[at + width + 1] += share * x * y;
    }
    const support = [...shared.keys()].filter((at) => shared[at] > 0);
    const near = support.map((at) => Math.floor(at / width));
    const far = support.map((at) => at % width);
    // Each victim spreads its budget over its neighbours, and a neighbour's part over its blocks.
    const part =
      farads / Math.sqrt(this.between.get(this.netPair(first.nodes[0], second.nodes[0])) ?? farads);
    const scales = [first, second].map(({ nodes }) => this.claims[this.wires.netOf[nodes[0]]] / part);
    const columns = near.map((p, k) => {
      const noise = new Noise(this.shapesOf(first.model, first), this.shapesOf(second.model, second));
      noise.add(p, far[k], farads);
      return noise.scaled(scales);
    });
    const start = Float64Array.from(support, (at) => shared[at]);
    return { farads, near, far, mixtures: thinOut(columns, target.scaled(scales), start) };
  }

  private shapesOf(ladder: Ladder, { setting }: Block): Shapes {
    const shapes = this.shapes.get(ladder) ?? new Shapes(ladder, setting);
    this.shapes.set(ladder, shapes);
    return shapes;
  }

  private netPair(a: number, b: number): number {
    const { netOf, netFarads } = this.wires;
    return Math.min(netOf[a], netOf[b]) * netFarads.length + Math.max(netOf[a], netOf[b]);
  }
}

/** What two blocks do to each other. */
class Noise {
  private readonly both: Float64Array;
  private readonly onFirst: Float64Array;
  private readonly onSecond: Float64Array;

  constructor(
    private readonly first: Shapes,
    private readonly second: Shapes,
  ) {
    this.both = floats(2 * first.noiseLength);
    this.onFirst = this.both.subarray(0, first.noiseLength);
    this.onSecond = this.both.subarray(first.noiseLength);
  }

  add(p: number, q: number, farads: number): void {
    this.first.addNoise(p, this.second, q, farads, this.onFirst);
    this.second.addNoise(q, this.first, p, farads, this.onSecond);
  }

  scaled([first, second]: readonly number[]): Float64Array {
    return this.both.map((volts, i) => volts * (i < this.onFirst.length ? first : second));
  }
}

/** For each old node of a block, the section of the model that it lies in, and the weight of its far end. */
function dcWeights({ line, model }: Block): { section: Int32Array; far: Float64Array } {
  const section = ints(line.c.length);
  const far = floats(line.c.length);
  if (model === line) return { section: section.map((_, k) => k), far };
  const x = positions(line);
  const cuts = positions(model);
  for (let k = 0, at = 0; k < x.length; k++) {
    at = sectionAt(cuts, x[k], at);
    section[k] = at;
    far[k] = farWeight(cuts, at, x[k]);
  }
  return { section, far };
}

/** The smallest mixture within the budget; failing that, the smallest that is nearly as good as any. */
function fewest(mixtures: readonly Mixture[], budget: number): Mixture {
  let least = Number.POSITIVE_INFINITY;
  for (const { error } of mixtures) if (error < least) least = error;
  const allowed = Math.max(budget, 1.2 * least);
  let best: Mixture | undefined;
  for (const mixture of mixtures) {
    if (!(mixture.error <= allowed)) continue;
    if (!best || (mixture.count - best.count || mixture.error - best.error) < 0) best = mixture;
  }
  return best ?? mixtures[0];
}
