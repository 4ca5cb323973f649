import type { Output } from "../formats/output.js";
import type { Job, Outcome } from "./job.js";
import type { GridOutcome } from "./verify-grid.js";

export interface GridOptions {
  readonly keepLoads: boolean;
  /** Where the map goes. The caller commits it. */
  readonly map?: Output;
}

export async function reduceGrid(_job: Job, _options: GridOptions): Promise<Outcome & { grid: GridOutcome }> {
  throw new Error("not built yet");
}
