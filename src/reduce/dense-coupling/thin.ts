import { floats } from "../../math/arrays.js";
import { addScaled, dot, invertDefinite } from "../../math/small-matrix.js";

/** How strongly the shares are drawn to where they started, beside the mean curvature of the error. */
const RIDGE = 1e-8;

export interface Mixture {
  readonly shares: Float64Array;
  readonly count: number;
  /** The largest complex difference from the target. */
  readonly error: number;
}

/**
 * Mixtures of ever fewer `columns` that come near `target`, with positive shares that sum to 1. The
 * first is `start`, the last is empty. Each step takes out the column that the others best make up for,
 * and hands its share to them (Hassibi and Stork's optimal brain surgeon, kept positive).
 */
export function thinOut(
  columns: readonly Float64Array[],
  target: Float64Array,
  start: Float64Array,
): Mixture[] {
  const size = columns.length;
  const mixtures = [mixtureOf(columns, target, start)];
  const surgeon = size > 1 ? Surgeon.prepare(columns, target, start) : undefined;
  for (let left = size; surgeon && left > 0; left--) {
    const blocked = surgeon.approach();
    if (blocked < 0) mixtures.push(mixtureOf(columns, target, surgeon.shares));
    if (left > 1) surgeon.remove(blocked < 0 ? surgeon.leastMissed() : blocked);
  }
  if (size > 1) mixtures.push(bestSingle(columns, target));
  mixtures.push(mixtureOf(columns, target, floats(size)));
  return mixtures;
}

function mixtureOf(columns: readonly Float64Array[], target: Float64Array, parts: Float64Array): Mixture {
  const total = parts.reduce((sum, part) => sum + part, 0);
  const shares = parts.map((part) => (part > 0 ? part / total : 0));
  const missing = floats(target.length);
  missing.set(target);
  let count = 0;
  for (const [i, share] of shares.entries()) {
    if (share === 0) continue;
    addScaled(missing, -share, columns[i]);
    count++;
  }
  let worst = 0;
  for (let i = 0; i < missing.length; i += 2) worst = Math.max(worst, missing[i] ** 2 + missing[i + 1] ** 2);
  return { shares, count, error: Math.sqrt(worst) };
}

function bestSingle(columns: readonly Float64Array[], target: Float64Array): Mixture {
  const singles = columns.map((_, i) => mixtureOf(columns, target, floats(columns.length).fill(1, i, i + 1)));
  return singles.reduce((best, single) => (single.error < best.error ? single : best));
}

class Surgeon {
  /** Always positive, but for the columns that are out. */
  readonly shares: Float64Array;
  private readonly isOut: Uint8Array;

  private constructor(
    /** The inverse curvature, restricted to the directions that are still free. */
    private readonly inverse: Float64Array,
    /** The least-squares shares of the columns that are still in. Some may be negative. */
    private readonly ideal: Float64Array,
    start: Float64Array,
  ) {
    this.shares = start.slice();
    this.isOut = new Uint8Array(start.length);
  }

  static prepare(
    columns: readonly Float64Array[],
    target: Float64Array,
    start: Float64Array,
  ): Surgeon | undefined {
    const size = columns.length;
    // With shares that sum to 1, the error is the mixture of these.
    const misses = columns.map((column) => column.map((value, i) => value - target[i]));
    const curvature = floats(size * size);
    let trace = 0;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) curvature[i * size + j] = dot(misses[i], misses[j]);
      trace += curvature[i * size + i];
    }
    if (!(trace > 0)) return undefined;
    for (let i = 0; i < curvature.length; i++) curvature[i] *= size / trace;
    for (let i = 0; i < size; i++) curvature[i * size + i] += RIDGE;
    const inverse = invertDefinite(curvature, size);
    if (!inverse) return undefined;
    const rows = columns.map((_, i) => inverse.subarray(i * size, (i + 1) * size));
    const surgeon = new Surgeon(
      inverse,
      Float64Array.from(rows, (row) => RIDGE * dot(row, start)),
      start,
    );
    surgeon.constrain(floats(size).fill(1), 1);
    return surgeon;
  }

  /** Moves the shares towards the ideal ones. Returns the column that reaches zero first, or −1. */
  approach(): number {
    const { shares, ideal, isOut } = this;
    let step = 1;
    let blocked = -1;
    for (let i = 0; i < shares.length; i++) {
      if (isOut[i] || ideal[i] >= 0 || shares[i] >= step * (shares[i] - ideal[i])) continue;
      step = shares[i] / (shares[i] - ideal[i]);
      blocked = i;
    }
    for (let i = 0; i < shares.length; i++) {
      shares[i] = isOut[i] && step === 1 ? 0 : Math.max(0, shares[i] + step * (ideal[i] - shares[i]));
    }
    return blocked;
  }

  leastMissed(): number {
    const { ideal, inverse, isOut } = this;
    let least = -1;
    let leastLoss = Number.POSITIVE_INFINITY;
    for (let i = 0; i < ideal.length; i++) {
      const loss = ideal[i] ** 2 / Math.abs(inverse[i * ideal.length + i]);
      if (isOut[i] || (least >= 0 && !(loss < leastLoss))) continue;
      least = i;
      leastLoss = loss;
    }
    return least;
  }

  remove(column: number): void {
    this.constrain(floats(this.ideal.length).fill(1, column, column + 1), 0);
    this.isOut[column] = 1;
    this.ideal[column] = 0;
  }

  /** From now on, normal · shares = value. */
  private constrain(normal: Float64Array, value: number): void {
    const { inverse, ideal } = this;
    const size = ideal.length;
    const direction = floats(size);
    for (let i = 0; i < size; i++) {
      if (normal[i] !== 0) addScaled(direction, normal[i], inverse.subarray(i * size, (i + 1) * size));
    }
    for (let i = 0; i < size; i++) if (this.isOut[i]) direction[i] = 0;
    const length = dot(normal, direction);
    if (!(length > 0)) return;
    addScaled(ideal, (value - dot(normal, ideal)) / length, direction);
    for (let i = 0; i < size; i++) {
      if (!this.isOut[i])
        addScaled(inverse.subarray(i * size, (i + 1) * size), -direction[i] / length, direction);
    }
  }
}
