import { elementsIn } from "../network/counts.js";
import { countGrid, type Grid, injections, type ReducedGrid } from "../network/grid.js";
import {
  type Caution,
  type Coarsened,
  Coarsener,
  type Survey,
  typicalAmperes,
} from "../reduce/grid/coarsen.js";
import type { MergedGrid } from "../reduce/grid/merge.js";
import {
  extremeOf,
  type GridMeasurement,
  type GridReference,
  HOT_SPOT_LIMIT,
  measureGrid,
  otherLoadsLimit,
} from "../verify/grid.js";

/** The share of each limit that we use. The rest is for simulators that integrate otherwise, and for loads that we did not try. */
const MARGIN = 0.9;
/** Caution rises wherever an error is above this share of what passes, so that the next attempt does not fail nearby. */
const NEAR_MISS = 0.8;
const MOST_ATTEMPTS = 14;
/** After this many attempts, caution also rises everywhere. */
const LOCAL_ATTEMPTS = 8;

export interface CheckedGrid {
  readonly reduced: ReducedGrid;
  readonly measurement: GridMeasurement;
}

function sizeOf(grid: Grid): number {
  const counts = countGrid(grid);
  return elementsIn(counts) + counts.nodes;
}

function surveyOf(reference: GridReference, tolerance: number): Survey {
  const { grid, simulation, routes, peaks, ownOhms, scale } = reference;
  const isTransient = grid.transient !== undefined;
  const rest = simulation.rest((i) => typicalAmperes(grid.supplies, i, isTransient));
  const shift = simulation.respond(injections(grid, (i) => typicalAmperes(grid.loads, i, isTransient)));
  return {
    routes,
    peaks,
    ownOhms,
    typicalVolts: rest.map((volts, node) => volts + shift[node]),
    worstDrop: scale,
    errorVolts: tolerance * scale,
    hotSpotVolts: 0.98 * HOT_SPOT_LIMIT * scale,
    otherLoadsError: otherLoadsLimit(tolerance),
  };
}

/** The loop of attempt and check. It starts bold, and grows careful only around the nodes that fail. */
export class GridRefinement {
  private readonly coarsener: Coarsener;

  constructor(
    private readonly reference: GridReference,
    private readonly merged: MergedGrid,
    private readonly tolerance: number,
  ) {
    this.coarsener = new Coarsener(merged, surveyOf(reference, tolerance));
  }

  private check(reduced: ReducedGrid): CheckedGrid {
    return { reduced, measurement: measureGrid(this.reference, reduced.grid, reduced.origin) };
  }

  private passes({ errors, otherLoadErrors, worst, hotSpot }: GridMeasurement): boolean {
    const { tolerance, reference } = this;
    return (
      extremeOf(errors).value <= MARGIN * tolerance &&
      extremeOf(otherLoadErrors).value <= MARGIN * otherLoadsLimit(tolerance) &&
      worst.value >= (1 - MARGIN * tolerance) * reference.worst.value &&
      hotSpot.value <= HOT_SPOT_LIMIT
    );
  }

  private raise(
    caution: Caution,
    { interpolate }: Coarsened,
    measurement: GridMeasurement,
    everywhere: number,
  ): void {
    const excess = (errors: Float64Array, limit: number): Float64Array =>
      interpolate(
        errors.map((error) =>
          error <= NEAR_MISS * MARGIN * limit
            ? 0
            : Math.min(2, 0.2 + error / (NEAR_MISS * MARGIN * limit) - 1) || 1,
        ),
      );
    const own = excess(measurement.errors, this.tolerance);
    const other = excess(measurement.otherLoadErrors, otherLoadsLimit(this.tolerance));
    const wireShare = this.merged.grid.transient ? 0.3 : 1;
    for (let node = 0; node < own.length; node++) {
      caution.burdens[node] *= everywhere * (1 + own[node]);
      caution.wires[node] *= everywhere * (1 + Math.max(other[node], wireShare * own[node]));
    }
  }

  private refine(mostLegs: number, sizeToBeat: number, onAttempt: () => void): CheckedGrid | undefined {
    const ones = (): Float64Array => new Float64Array(this.reference.peaks.length).fill(1);
    const caution = { wires: ones(), burdens: ones() };
    for (let turn = 0; turn < MOST_ATTEMPTS; turn++) {
      const attempt = this.coarsener.attempt(caution, mostLegs);
      if (sizeOf(attempt.reduced.grid) >= sizeToBeat) break;
      const checked = this.check(attempt.reduced);
      onAttempt();
      if (this.passes(checked.measurement)) return checked;
      this.raise(caution, attempt, checked.measurement, turn < LOCAL_ATTEMPTS ? 1 : 2);
    }
    return undefined;
  }

  /** The smallest grid that keeps the promise, if one is smaller than the original. */
  run(keepLoads: boolean, onAttempt: () => void): CheckedGrid | undefined {
    const { grid } = this.merged;
    const isSmaller = (other: Grid): boolean =>
      sizeOf(other) < sizeOf(grid) && elementsIn(countGrid(other)) <= elementsIn(countGrid(grid));
    const exact = this.coarsener.exactly();
    const best = this.refine(keepLoads ? 4 : 5, sizeOf(grid), onAttempt);
    if (best) return best;
    const checked = this.check(exact);
    return isSmaller(exact.grid) && this.passes(checked.measurement) ? checked : undefined;
  }
}
