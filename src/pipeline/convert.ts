import type { Job, Outcome } from "./job.js";

export async function convertSpef(_job: Job, _to: "spice" | "dspf"): Promise<Outcome> {
  throw new Error("not built yet");
}
