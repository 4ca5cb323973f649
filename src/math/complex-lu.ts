import { floats, identity } from "./arrays.js";
import type { ComplexFactor } from "./ldl.js";

/** The LU factors of a small dense complex matrix, stored row by row, with partial pivoting. It overwrites the matrix. */
export class ComplexLu implements ComplexFactor {
  private readonly order: Int32Array;
  private readonly scratch: Float64Array;

  constructor(
    private readonly re: Float64Array,
    private readonly im: Float64Array,
    private readonly size: number,
  ) {
    const order = identity(size);
    this.order = order;
    this.scratch = floats(2 * size);
    const square = (at: number): number => re[at] * re[at] + im[at] * im[at];
    for (let k = 0; k < size; k++) {
      let best = k;
      for (let i = k + 1; i < size; i++)
        if (square(order[i] * size + k) > square(order[best] * size + k)) best = i;
      const row = order[best];
      order[best] = order[k];
      order[k] = row;
      // The diagonal holds the pivots' inverses.
      const top = row * size;
      const norm = square(top + k);
      re[top + k] /= norm;
      im[top + k] /= -norm;
      for (let i = k + 1; i < size; i++) {
        const at = order[i] * size;
        const x = re[at + k] * re[top + k] - im[at + k] * im[top + k];
        const y = re[at + k] * im[top + k] + im[at + k] * re[top + k];
        re[at + k] = x;
        im[at + k] = y;
        for (let j = k + 1; j < size; j++) {
          re[at + j] -= x * re[top + j] - y * im[top + j];
          im[at + j] -= x * im[top + j] + y * re[top + j];
        }
      }
    }
  }

  solve(xRe: Float64Array, xIm: Float64Array): void {
    const { re, im, size, order, scratch } = this;
    for (let i = 0; i < size; i++) {
      let x = xRe[order[i]];
      let y = xIm[order[i]];
      for (let j = 0, at = order[i] * size; j < i; j++, at++) {
        x -= re[at] * scratch[2 * j] - im[at] * scratch[2 * j + 1];
        y -= re[at] * scratch[2 * j + 1] + im[at] * scratch[2 * j];
      }
      scratch[2 * i] = x;
      scratch[2 * i + 1] = y;
    }
    for (let i = size - 1; i >= 0; i--) {
      const top = order[i] * size;
      let x = scratch[2 * i];
      let y = scratch[2 * i + 1];
      for (let j = i + 1; j < size; j++) {
        x -= re[top + j] * xRe[j] - im[top + j] * xIm[j];
        y -= re[top + j] * xIm[j] + im[top + j] * xRe[j];
      }
      xRe[i] = x * re[top + i] - y * im[top + i];
      xIm[i] = x * im[top + i] + y * re[top + i];
    }
  }
}
