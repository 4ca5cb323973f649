import type { ReducedPart } from "../network/part.js";
import type { PartTask } from "./part-tasks.js";
import type { Pool } from "./pool.js";
import type { Stored } from "./spill.js";

/** Times the phases of a run, and turns their steps into one share of the whole. */
export class Phases {
  readonly seconds: Record<string, number> = {};
  private done = 0;

  constructor(private readonly onProgress?: (share: number) => void) {}

  /** `weight` is the phase's usual share of a run. `work` reports the share of itself that is done. */
  async run<T>(
    name: string,
    weight: number,
    work: (report: (share: number) => void) => Promise<T> | T,
  ): Promise<T> {
    const start = performance.now();
    const result = await work((share) => this.onProgress?.(Math.min(1, this.done + weight * share)));
    this.done += weight;
    this.seconds[name] = (performance.now() - start) / 1000;
    return result;
  }
}

/** Surveys every part, and then reduces every part: a net is reduced only once all have made their offers. */
export async function reduceParts(
  pool: Pool,
  tasks: readonly PartTask[],
  phases: Phases,
): Promise<Stored<ReducedPart>[]> {
  await phases.run("survey", 0.1, async (report) => {
    let done = 0;
    for await (const _ of pool.map("survey", tasks)) report(++done / tasks.length);
  });
  return phases.run("reduce and check", 0.45, async (report) => {
    const reduced: Stored<ReducedPart>[] = [];
    for await (const part of pool.map("reduce", tasks)) report(reduced.push(part) / tasks.length);
    return reduced;
  });
}
