// The figures of `compare`, which its table, its JSON and its page all show.
import type { Counts } from "../network/counts.js";

export interface RunFigures extends Counts {
  readonly elements: number;
  /** The share of the input's elements that went. */
  readonly removed: number;
  /** The worst measured error: 0.01 is 1%. */
  readonly error: number;
  readonly seconds: number;
}

export interface MeasuredMethod extends RunFigures {
  readonly method: string;
  /** Null if the result is too large to load and test. */
  readonly passive: boolean | null;
}

export interface SkippedMethod {
  readonly method: string;
  readonly skipped: string;
}

export interface SweepPoint extends RunFigures {
  readonly fmax: number;
  readonly tolerance: number;
}

export interface Comparison {
  /** If not, no method is to blame for a result that is not passive either. */
  readonly inputPassive: boolean | null;
  readonly methods: readonly (MeasuredMethod | SkippedMethod)[];
  readonly sweep: readonly SweepPoint[];
}

/** Nodes, R, C, L, K and all elements. */
export function sizeColumns(size: Counts & { readonly elements: number }): number[] {
  const { nodes, resistors, groundCapacitors, couplings, inductors, mutuals, elements } = size;
  return [nodes, resistors, groundCapacitors + couplings, inductors, mutuals, elements];
}

export function passivityWord(passive: boolean | null): string {
  if (passive === null) return "not tested";
  return passive ? "yes" : "no";
}
