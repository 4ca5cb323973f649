import { floats } from "./arrays.js";
import { factorReal, SparsePattern } from "./ldl.js";

/** The edges of a symmetric matrix in Laplacian form. A negative end is ground. */
interface Edges {
  readonly a: Int32Array;
  readonly b: Int32Array;
  readonly value: Float64Array;
  readonly count: number;
}

/** Whether the matrix is positive definite once `shift` times its diagonal is added. Empty rows do not count. */
export function isDefinite(size: number, { a, b, value, count }: Edges, shift: number): boolean {
  const diagonal = floats(size);
  let largest = 0;
  for (let i = 0; i < count; i++) {
    if (a[i] === b[i]) continue;
    if (a[i] >= 0) diagonal[a[i]] += value[i];
    if (b[i] >= 0) diagonal[b[i]] += value[i];
    largest = Math.max(largest, Math.abs(value[i]));
  }
  const shunt = diagonal.map((entry) => shift * (Math.abs(entry) + (shift > 0 ? 1e-7 * largest : 0)));
  return factorReal(new SparsePattern(size, a, b, count), value, shunt).isPositiveDefinite;
}
