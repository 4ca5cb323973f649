import type { Job, Outcome } from "./job.js";

export async function reduceSpice(_job: Job): Promise<Outcome> {
  throw new Error("not built yet");
}
