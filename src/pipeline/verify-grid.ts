import type { Input } from "../formats/input.js";
import type { Counts } from "../network/counts.js";
import type { Settings } from "../settings.js";

export interface WorstDrop {
  readonly node: string;
  /** How far the node strays from its voltage without loads. */
  readonly volts: number;
}

/** The power-grid promise, measured. Each error is a share of a worst drop: 0.01 is 1%. */
export interface GridOutcome {
  readonly analysis: "op" | "tran";
  readonly worstBefore: WorstDrop;
  readonly worstAfter: WorstDrop;
  /** The largest error at a surviving node under the deck's own sources, and that node. */
  readonly error: number;
  readonly errorNode: string;
  /** The largest gap between a removed load's peak drop and that of its nearest survivor. */
  readonly hotSpotError: number;
  /** The largest error under other steady loads on the surviving nodes. */
  readonly otherLoadsError: number;
}

export interface GridVerdict {
  readonly before: Counts;
  readonly after: Counts;
  readonly grid: GridOutcome;
  /** One sentence for each point of the promise that is broken. */
  readonly faults: readonly string[];
  readonly warnings: readonly string[];
}

export interface PeakDrops {
  readonly names: readonly string[];
  /** For each name, the furthest that it strays from its voltage without loads. */
  readonly volts: Float64Array;
}

export async function verifyGrid(
  _original: Input,
  _reduced: Input,
  _settings: Settings,
  _options: { readonly keepLoads: boolean },
): Promise<GridVerdict> {
  throw new Error("not built yet");
}

/** Simulates a deck under its own sources, for a drop map. */
export async function peakDrops(_input: Input): Promise<PeakDrops> {
  throw new Error("not built yet");
}
