import { injections, loadedNodes, NONE, type ReducedGrid } from "../../network/grid.js";
import { NearestSurvivors, type Routes } from "../../network/nearest-survivor.js";
import { GROUND } from "../../network/network.js";
import { type Sources, STEADY } from "../../network/waveform.js";
import { Assembly } from "./assemble.js";
import { calibrate } from "./calibrate.js";
import { coverHotSpots } from "./cover.js";
import { Homes } from "./homes.js";
import type { MergedGrid } from "./merge.js";
import { type Elimination, eliminate } from "./star-mesh.js";
import { thinWires } from "./thin-wires.js";

const NEVER = Number.POSITIVE_INFINITY;

/** What is known of the original grid, and what the result may miss it by. Columns are over its nodes. */
export interface Survey {
  readonly routes: Routes;
  readonly peaks: Float64Array;
  /** The volts at a node for each ampere into it. */
  readonly ownOhms: Float64Array;
  /** The steady voltages when each load draws its `typicalAmperes`. */
  readonly typicalVolts: Float64Array;
  readonly worstDrop: number;
  readonly errorVolts: number;
  readonly hotSpotVolts: number;
  /** A share of the drop that they cause. */
  readonly otherLoadsError: number;
}

export function typicalAmperes({ dc, base, swing }: Sources, load: number, isTransient: boolean): number {
  return isTransient ? base[load] + swing[load] / 2 : dc[load];
}

/** How much more carefully than at first to treat each node. The caller raises it where the check fails. */
export interface Caution {
  /** Keeps more resistors. */
  readonly wires: Float64Array;
  /** Keeps more nodes, and more sources and capacitors on them. */
  readonly burdens: Float64Array;
}

export interface Coarsened {
  readonly reduced: ReducedGrid;
  /** Extends values at the reduced grid's nodes to all of the original's. */
  interpolate(values: Float64Array): Float64Array;
}

/** Shrinks one merged grid, as often as the caller asks. */
export class Coarsener {
  /** 1 for each node that a wire touches, or that stays. */
  private readonly inMesh: Uint8Array;
  private readonly isLoaded: Uint8Array;

  constructor(
    private readonly merged: MergedGrid,
    private readonly survey: Survey,
  ) {
    const { wires, stays, grid } = merged;
    this.inMesh = stays.slice();
    for (const ends of [wires.a, wires.b]) {
      for (let i = 0; i < wires.count; i++) if (ends[i] !== GROUND) this.inMesh[ends[i]] = 1;
    }
    this.isLoaded = loadedNodes(grid);
    for (let i = 0; i < merged.loads.count; i++) this.inMesh[merged.loads.a[i]] = 1;
  }

  private without(stays: Uint8Array): Uint8Array {
    return this.inMesh.map((isIn, node) => isIn & ~stays[node]);
  }

  /** Removes only nodes of up to three wires that hold nothing which varies, and so changes no voltage. */
  exactly(): ReducedGrid {
    const { wires, stays, loads, decaps } = this.merged;
    const holds = stays.slice();
    for (let i = 0; i < loads.count; i++) if (loads.shape[i] !== STEADY) holds[loads.a[i]] = 1;
    for (const ends of [decaps.a, decaps.b]) {
      for (let i = 0; i < decaps.count; i++) if (ends[i] !== GROUND) holds[ends[i]] = 1;
    }
    const priority = (_: number, degree: number): number => (degree <= 3 ? degree : NEVER);
    const chosen = this.survivorsOf(
      eliminate(wires, { mayGo: this.without(holds), priority, grain: 0, carried: [] }),
    );
    const { survives, elimination, amperes, homes } = this.reduceTo(chosen, 0, priority);
    const assembly = new Assembly(this.merged, survives, elimination.wires);
    assembly.addLoads(amperes, homes, () => true);
    assembly.addDecaps(0, homes, () => true);
    return assembly.finish();
  }

  /** A node with more than `mostLegs` wires stays, as a hub that saves wires among the others. */
  attempt(caution: Caution, mostLegs: number): Coarsened {
    const { survey, merged } = this;
    const grain = 2e-3 / Math.sqrt(caution.wires.reduce((a, b) => Math.min(a, b)));
    const chosen = this.choose(caution, mostLegs, grain);
    const { survives, elimination, amperes, homes } = this.reduceTo(chosen, grain, (_, degree) => degree);
    const thinned = thinWires(
      elimination.wires,
      (a, b, ohms) => {
        const ends = [a, b].filter((end) => end !== GROUND);
        const own = Math.max(ohms * 0.5, Math.min(...ends.map((end) => survey.ownOhms[end])));
        const care = Math.max(...ends.map((end) => caution.wires[end]));
        return (1.3 * survey.otherLoadsError * Math.min(own, 4 * ohms)) / care;
      },
      (node) => survey.ownOhms[node] === 0,
    );
    const assembly = new Assembly(merged, survives, thinned.wires);
    const total = new Float64Array(survives.length + 1);
    for (const ends of [thinned.wires.a, thinned.wires.b]) {
      for (let i = 0; i < thinned.wires.count; i++) total[ends[i] + 1] += thinned.wires.value[i];
    }
    const matter = (node: number, drawn: number): boolean =>
      caution.burdens[node] * drawn > 2 * survey.errorVolts * total[node + 1];
    assembly.addLoads(amperes, homes, matter);
    assembly.addDecaps(0.3 * survey.worstDrop, homes, matter);
    if (thinned.ohms) this.calibrate(assembly, thinned.ohms);
    const reduced = assembly.finish();
    return { reduced, interpolate: (values) => this.interpolate(reduced, homes, values) };
  }

  private survivorsOf({ stars }: Elimination): Uint8Array {
    const survives = this.inMesh.slice();
    for (const node of stars.order) survives[node] = 0;
    return survives;
  }

  /** The hubs, the nodes whose capacitance cannot move, and enough others to show every hot spot. */
  private choose(caution: Caution, mostLegs: number, grain: number): Uint8Array {
    const { survey, merged } = this;
    const { wires, stays, loads, decaps, edge, grid } = merged;
    const [swing, admittance] = [0, 1].map(() => new Float64Array(stays.length));
    for (let i = 0; i < loads.count; i++) swing[loads.a[i]] += Math.abs(loads.swing[i]);
    for (let i = 0; grid.transient && i < decaps.count; i++) {
      for (const end of [decaps.a[i], decaps.b[i]])
        if (end !== GROUND) admittance[end] += decaps.siemens(i, edge);
    }
    const priority = (node: number, degree: number, siemens: number, legs: number): number => {
      if (degree > 3 && legs > mostLegs) return NEVER;
      const dip = swing[node] / siemens + 0.05 * survey.worstDrop;
      const harm =
        (caution.burdens[node] * dip * (admittance[node] / siemens) ** 1) / (1 * survey.errorVolts) || 0;
      return harm > 1 ? NEVER : degree + 0 * legs + 50 * harm;
    };
    const mayStop = mostLegs < NEVER || (grid.transient !== undefined && decaps.count > 0);
    const first = this.covered(stays);
    if (!mayStop) return first;
    return this.covered(
      this.survivorsOf(
        eliminate(wires, { mayGo: this.without(first), priority, grain, carried: [swing, admittance] }),
      ),
    );
  }

  private covered(survivors: Uint8Array): Uint8Array {
    const { survey, merged } = this;
    const chosen = survivors.slice();
    const named = chosen.slice();
    for (const alias of merged.aliases) named[alias] = 1;
    const nearest = new NearestSurvivors(survey.routes, survey.peaks, named);
    const standIn = (node: number): number => (this.inMesh[merged.leader[node]] ? merged.leader[node] : NONE);
    for (const node of coverHotSpots(nearest, this.isLoaded, survey.hotSpotVolts, standIn)) chosen[node] = 1;
    return chosen;
  }

  private reduceTo(
    chosen: Uint8Array,
    grain: number,
    priority: (node: number, degree: number) => number,
  ): { survives: Uint8Array; elimination: Elimination; amperes: Float64Array; homes: Homes } {
    const { wires, loads } = this.merged;
    const amperes = new Float64Array(chosen.length);
    for (let i = 0; i < loads.count; i++) if (loads.shape[i] === STEADY) amperes[loads.a[i]] += loads.dc[i];
    const elimination = eliminate(wires, {
      mayGo: this.without(chosen),
      priority,
      grain,
      carried: [amperes],
    });
    const survives = this.survivorsOf(elimination);
    return { survives, elimination, amperes, homes: new Homes(chosen.length, elimination.stars) };
  }

  private calibrate({ grid, origin }: ReducedGrid, ohms: Float64Array): void {
    const { typicalVolts, errorVolts } = this.survey;
    const isTransient = grid.transient !== undefined;
    calibrate(
      grid,
      ohms,
      {
        volts: Float64Array.from(origin, (old) => (old === NONE ? Number.NaN : typicalVolts[old])),
        into: injections(grid, (load) => typicalAmperes(grid.loads, load, isTransient)),
      },
      0.65 * errorVolts,
    );
  }

  private interpolate({ origin }: ReducedGrid, homes: Homes, values: Float64Array): Float64Array {
    const { leader } = this.merged;
    const atSurvivor = new Float64Array(leader.length + 1);
    origin.forEach((old, node) => {
      if (old !== NONE) atSurvivor[leader[old] + 1] = Math.max(atSurvivor[leader[old] + 1], values[node]);
    });
    return Float64Array.from(leader, (node) => {
      let sum = 0;
      homes.visit(node, (home, share) => {
        sum += share * atSurvivor[home + 1];
      });
      return sum;
    });
  }
}
