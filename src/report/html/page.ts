// What a page shows, whichever command wrote it. Names may still be bytes: the page decodes them.
import type { Counts } from "../../network/counts.js";
import type { Settings } from "../../settings.js";
import type { Schematic } from "./drawing.js";

export interface PageSize extends Counts {
  readonly elements: number;
  readonly bytes?: number;
}

export interface PageNet {
  readonly scope: string;
  readonly name: string;
  readonly elementsBefore: number;
  readonly elementsAfter: number;
  readonly error: number;
  readonly method?: string;
  readonly leftAlone?: string;
}

/** A net's voltage at its worst pin, for each volt of drive. */
export interface PinResponse {
  readonly driver: string;
  readonly pin: string;
  readonly ohms: number;
  readonly hertz: readonly number[];
  readonly original: readonly number[];
  readonly reduced: readonly number[];
  readonly difference: readonly number[];
}

export interface CloseUp {
  readonly net: PageNet;
  readonly response?: PinResponse;
  readonly drawings?: readonly [before: Schematic, after: Schematic];
}

export interface Drops {
  readonly names: readonly string[];
  readonly volts: Float64Array;
}

/** Each error is a share of the worst drop. */
export interface GridFigures {
  readonly analysis: "op" | "tran";
  readonly worstBefore: { readonly node: string; readonly volts: number };
  readonly worstAfter: { readonly node: string; readonly volts: number };
  readonly error: number;
  readonly errorNode: string;
  readonly hotSpotError: number;
  readonly otherLoadsError: number;
}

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
  readonly methods: readonly (MeasuredMethod | SkippedMethod)[];
  readonly sweep: readonly SweepPoint[];
}

/** The flags that shape a run but are no part of its `Settings`. */
export interface PageFlags {
  readonly keep?: readonly string[];
  readonly skip?: readonly string[];
  readonly keepLoads?: boolean;
}

/** The result of a run, as the commands report it. */
export interface Findings {
  readonly settings: Settings;
  readonly before: PageSize;
  readonly after: PageSize;
  /** Every net. */
  readonly nets: readonly PageNet[];
  readonly grid?: GridFigures;
  /** One sentence for each way in which the promise is broken. */
  readonly faults?: readonly string[];
  readonly leftAlone?: Readonly<Record<string, number>>;
  readonly warnings: readonly string[];
}

/** What takes the two netlists themselves. */
export interface Pictures {
  readonly closeUps?: readonly CloseUp[];
  readonly drops?: readonly [before: Drops, after: Drops];
  /** Why there are none, if there should be some. */
  readonly omitted?: string;
}

export interface Page extends Findings, Pictures {
  readonly command: "reduce" | "verify" | "compare";
  readonly original: string;
  /** Undefined where the result was not kept, as in a comparison. */
  readonly reduced?: string;
  readonly flags: PageFlags;
  readonly comparison?: Comparison;
}
