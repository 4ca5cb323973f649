import { sizeOf } from "../network/counts.js";
import type { Reduction } from "../network/network.js";

/** A reduction with its measured error, in volts for each volt of drive. */
export interface Measured {
  readonly reduction: Reduction;
  readonly error: number;
}

export interface Search {
  readonly attempt: (boldness: number) => Reduction;
  /** Infinity for a reduction that breaks a promise other than the tolerance. */
  readonly measure: (reduction: Reduction) => number;
  readonly tolerance: number;
  /** Only a result of less than this size, as `sizeOf` counts it, is of use. */
  readonly sizeToBeat: number;
  readonly tries: number;
}

/**
 * The check-and-retry loop: backs off where an attempt fails and goes bolder where there is room.
 * Returns the smallest reduction that passed, if any did.
 */
export function searchBoldness(search: Search): Measured | undefined {
  const { attempt, measure, tolerance, tries } = search;
  let best: Measured | undefined;
  let sizeToBeat = search.sizeToBeat;
  let safe = 0;
  let unsafe = Number.POSITIVE_INFINITY;
  let boldness = tolerance;
  for (let turn = 0; turn < tries; turn++) {
    const reduction = attempt(boldness);
    const size = sizeOf(reduction.network);
    const error = size < sizeToBeat ? measure(reduction) : (best?.error ?? 0);
    if (error <= tolerance) {
      if (size < sizeToBeat) {
        best = { reduction, error };
        sizeToBeat = size;
      }
      safe = boldness;
    } else unsafe = boldness;
    const room = Number.isNaN(error) ? 0 : tolerance / error;
    if (safe === 0) boldness *= Math.max(0.1, Math.min(0.6, 0.8 * room));
    else if (unsafe === Number.POSITIVE_INFINITY) boldness *= Math.min(8, Math.max(1.5, room));
    else boldness = Math.sqrt(safe * unsafe);
    if (unsafe < 1.05 * safe) break;
  }
  return best;
}
