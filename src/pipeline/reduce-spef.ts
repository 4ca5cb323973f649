import type { Job, Outcome } from "./job.js";

export async function reduceSpef(_job: Job): Promise<Outcome> {
  throw new Error("not built yet");
}
