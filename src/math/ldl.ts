// Sparse LDLᵀ of symmetric matrices in Laplacian form. Edge i joins a[i] and b[i] with a weight: the
// matrix entry is −weight, repeats add, a negative end is ground, and a self-loop is ignored. Each node
// also has a shunt to ground. Weights and shunts may be negative. There is no pivoting, which suits
// definite and quasi-definite matrices. A node whose pivot is zero solves to 0: so does a node with no
// edge and no shunt, and one node of each piece that has no path to ground.
import { UsageError } from "../errors.js";
import { floats } from "./arrays.js";
import { PanelFactor } from "./panel-factor.js";
import { SparsePattern } from "./sparse-pattern.js";

export { SparsePattern };

export interface RealFactor {
  /** Replaces the currents into the nodes by their voltages. */
  solve(x: Float64Array): void;
  /** Nodes with no weight and no shunt do not count. */
  readonly isPositiveDefinite: boolean;
  /** The factor itself: −L in the pattern's panels, and D by position. */
  readonly entries: Float64Array;
  readonly pivots: Float64Array;
}

export interface ComplexFactor {
  solve(re: Float64Array, im: Float64Array): void;
}

type Values = ArrayLike<number>;

export function factorReal(pattern: SparsePattern, weight: Values, shunt: Values): RealFactor {
  refuseIfTooLarge(pattern);
  return new Real(pattern, weight, shunt);
}

export function factorComplex(
  pattern: SparsePattern,
  weightRe: Values,
  weightIm: Values,
  shuntRe: Values,
  shuntIm: Values,
): ComplexFactor {
  refuseIfTooLarge(pattern);
  return new Complex(pattern, weightRe, weightIm, shuntRe, shuntIm);
}

function refuseIfTooLarge({ isTooLarge, size }: SparsePattern): void {
  if (!isTooLarge) return;
  throw new UsageError(`A net of ${size} nodes is too densely meshed to solve. Leave it out with --skip.`);
}

/** Adds one part, real or imaginary, of the matrix into the factor's arrays. */
function scatter(
  { size, order, slot, count }: SparsePattern,
  weight: Values,
  shunt: Values,
  entries: Float64Array,
  pivots: Float64Array,
  stride: number,
  part: number,
): void {
  for (let k = 0; k < size; k++) pivots[stride * k + part] = shunt[order[k]];
  for (let i = 0; i < count; i++) {
    if (slot[i] >= 0) entries[stride * slot[i] + part] += weight[i];
    else if (slot[i] < -1) pivots[stride * (-2 - slot[i]) + part] += weight[i];
  }
}

class Real extends PanelFactor implements RealFactor {
  isPositiveDefinite = true;
  private readonly order: Int32Array;
  private readonly scratch: Float64Array;

  constructor(pattern: SparsePattern, weight: Values, shunt: Values) {
    super(pattern.panels, pattern.size, 1);
    this.order = pattern.order;
    this.scratch = floats(pattern.size);
    scatter(pattern, weight, shunt, this.entries, this.pivots, 1, 0);
    this.factor();
  }

  protected finishPanel(panel: number): void {
    // Until the first solve, the scratch vector marks the nodes that an earlier one was tied to.
    const { entries, pivots, scratch: isTied } = this;
    const { firstColumn, firstRow, firstEntry, rows } = this.panels;
    const first = firstColumn[panel];
    const width = firstColumn[panel + 1] - first;
    const top = firstEntry[panel];
    const end = firstEntry[panel + 1];
    for (let c = 0; c < width; c++) {
      const own = top + c * width;
      const shunt = pivots[first + c];
      let pivot = shunt;
      for (let row = own + width; row < end; row += width) {
        let weight = entries[row + c];
        for (let k = 0; k < c; k++) weight += entries[row + k] * entries[own + k] * pivots[first + k];
        entries[row + c] = weight;
        pivot += weight;
      }
      pivots[first + c] = pivot;
      for (let row = own + width, p = firstRow[panel] + c + 1; row < end; row += width, p++) {
        if (entries[row + c] === 0) continue;
        isTied[first + c] = isTied[rows[p]] = 1;
        entries[row + c] = pivot === 0 ? 0 : entries[row + c] / pivot;
        pivots[rows[p]] += entries[row + c] * shunt;
      }
      if (!(pivot > 0) && (pivot !== 0 || isTied[first + c] === 1)) this.isPositiveDefinite = false;
    }
  }

  solve(x: Float64Array): void {
    const { order, entries, pivots, scratch: y } = this;
    const { count, firstColumn, firstRow, firstEntry, rows } = this.panels;
    for (let k = 0; k < order.length; k++) y[k] = x[order[k]];
    for (let panel = 0; panel < count; panel++) {
      const first = firstColumn[panel];
      const width = firstColumn[panel + 1] - first;
      // One current into one pin leaves most panels idle.
      let idle = 0;
      while (idle < width && y[first + idle] === 0) idle++;
      if (idle === width) continue;
      const top = firstRow[panel];
      for (let p = top + 1, row = firstEntry[panel] + width; p < firstRow[panel + 1]; p++, row += width) {
        let sum = 0;
        for (let c = 0, n = Math.min(width, p - top); c < n; c++) sum += entries[row + c] * y[first + c];
        y[rows[p]] += sum;
      }
    }
    for (let k = 0; k < order.length; k++) y[k] = pivots[k] === 0 ? 0 : y[k] / pivots[k];
    for (let panel = count - 1; panel >= 0; panel--) {
      const first = firstColumn[panel];
      const width = firstColumn[panel + 1] - first;
      const top = firstRow[panel];
      for (let p = firstRow[panel + 1] - 1, row = firstEntry[panel + 1] - width; p > top; p--, row -= width) {
        const known = y[rows[p]];
        for (let c = 0, n = Math.min(width, p - top); c < n; c++) y[first + c] += entries[row + c] * known;
      }
    }
    for (let k = 0; k < order.length; k++) x[order[k]] = y[k];
  }
}

class Complex extends PanelFactor implements ComplexFactor {
  private readonly order: Int32Array;
  private readonly inverses: Float64Array;
  private readonly scratch: Float64Array;

  constructor(pattern: SparsePattern, weightRe: Values, weightIm: Values, shuntRe: Values, shuntIm: Values) {
    super(pattern.panels, pattern.size, 2);
    this.order = pattern.order;
    this.inverses = floats(2 * pattern.size);
    this.scratch = floats(2 * pattern.size);
    scatter(pattern, weightRe, shuntRe, this.entries, this.pivots, 2, 0);
    scatter(pattern, weightIm, shuntIm, this.entries, this.pivots, 2, 1);
    this.factor();
  }

  protected finishPanel(panel: number): void {
    const { entries, pivots, inverses, scratch: scaled } = this;
    const { firstColumn, firstRow, firstEntry, rows } = this.panels;
    const first = 2 * firstColumn[panel];
    const width = 2 * firstColumn[panel + 1] - first;
    const end = 2 * firstEntry[panel + 1];
    for (let c = 0, own = 2 * firstEntry[panel]; c < width; c += 2, own += width) {
      for (let k = 0; k < c; k += 2) {
        scaled[k] = entries[own + k] * pivots[first + k] - entries[own + k + 1] * pivots[first + k + 1];
        scaled[k + 1] = entries[own + k] * pivots[first + k + 1] + entries[own + k + 1] * pivots[first + k];
      }
      const shuntRe = pivots[first + c];
      const shuntIm = pivots[first + c + 1];
      for (let row = own + width; row < end; row += width) {
        let re = entries[row + c];
        let im = entries[row + c + 1];
        for (let k = 0; k < c; k += 2) {
          re += entries[row + k] * scaled[k] - entries[row + k + 1] * scaled[k + 1];
          im += entries[row + k] * scaled[k + 1] + entries[row + k + 1] * scaled[k];
        }
        entries[row + c] = re;
        entries[row + c + 1] = im;
        pivots[first + c] += re;
        pivots[first + c + 1] += im;
      }
      invert(pivots, inverses, first + c);
      const inverseRe = inverses[first + c];
      const inverseIm = inverses[first + c + 1];
      for (let at = own + width + c, p = firstRow[panel] + c / 2 + 1; at < end; at += width, p++) {
        const re = entries[at] * inverseRe - entries[at + 1] * inverseIm;
        const im = entries[at] * inverseIm + entries[at + 1] * inverseRe;
        entries[at] = re;
        entries[at + 1] = im;
        pivots[2 * rows[p]] += re * shuntRe - im * shuntIm;
        pivots[2 * rows[p] + 1] += re * shuntIm + im * shuntRe;
      }
    }
  }

  solve(re: Float64Array, im: Float64Array): void {
    const { order, inverses, scratch: y } = this;
    for (let k = 0; k < order.length; k++) {
      y[2 * k] = re[order[k]];
      y[2 * k + 1] = im[order[k]];
    }
    this.forward();
    for (let k = 0; k < y.length; k += 2) {
      const real = y[k] * inverses[k] - y[k + 1] * inverses[k + 1];
      y[k + 1] = y[k] * inverses[k + 1] + y[k + 1] * inverses[k];
      y[k] = real;
    }
    this.backward();
    for (let k = 0; k < order.length; k++) {
      re[order[k]] = y[2 * k];
      im[order[k]] = y[2 * k + 1];
    }
  }

  private forward(): void {
    const { entries, scratch: y } = this;
    const { count, firstColumn, firstRow, firstEntry, rows } = this.panels;
    for (let panel = 0; panel < count; panel++) {
      const first = 2 * firstColumn[panel];
      const width = 2 * firstColumn[panel + 1] - first;
      let idle = 0;
      while (idle < width && y[first + idle] === 0) idle++;
      if (idle === width) continue;
      const top = firstRow[panel];
      for (let p = top + 1, row = 2 * firstEntry[panel] + width; p < firstRow[panel + 1]; p++, row += width) {
        let re = 0;
        let im = 0;
        for (let c = 0, n = Math.min(width, 2 * (p - top)); c < n; c += 2) {
          re += entries[row + c] * y[first + c] - entries[row + c + 1] * y[first + c + 1];
          im += entries[row + c] * y[first + c + 1] + entries[row + c + 1] * y[first + c];
        }
        y[2 * rows[p]] += re;
        y[2 * rows[p] + 1] += im;
      }
    }
  }

  private backward(): void {
    const { entries, scratch: y } = this;
    const { count, firstColumn, firstRow, firstEntry, rows } = this.panels;
    for (let panel = count - 1; panel >= 0; panel--) {
      const first = 2 * firstColumn[panel];
      const width = 2 * firstColumn[panel + 1] - first;
      const top = firstRow[panel];
      let row = 2 * firstEntry[panel + 1] - width;
      for (let p = firstRow[panel + 1] - 1; p > top; p--, row -= width) {
        const re = y[2 * rows[p]];
        const im = y[2 * rows[p] + 1];
        for (let c = 0, n = Math.min(width, 2 * (p - top)); c < n; c += 2) {
          y[first + c] += entries[row + c] * re - entries[row + c + 1] * im;
          y[first + c + 1] += entries[row + c] * im + entries[row + c + 1] * re;
        }
      }
    }
  }
}

/** Scales first, so that squaring cannot underflow. Zero stays zero. */
function invert(numbers: Float64Array, inverses: Float64Array, at: number): void {
  const scale = Math.abs(numbers[at]) + Math.abs(numbers[at + 1]);
  if (scale === 0) return;
  const re = numbers[at] / scale;
  const im = numbers[at + 1] / scale;
  const norm = (re * re + im * im) * scale;
  inverses[at] = re / norm;
  inverses[at + 1] = -im / norm;
}
