import { setImmediate } from "node:timers/promises";
import type { Piscina } from "piscina";
import { UsageError } from "../errors.js";
import type { Reply, TaskInput, TaskName, TaskOutput } from "./worker.js";

/** Runs tasks on worker threads, or on this one if there are none. */
export class Pool {
  private constructor(
    private readonly workers: Piscina | undefined,
    private readonly threads: number,
  ) {}

  static async start(threads: number): Promise<Pool> {
    if (threads <= 1) return new Pool(undefined, 1);
    const { Piscina } = await import("piscina");
    const workers = new Piscina({
      filename: new URL("./worker.js", import.meta.url).href,
      minThreads: threads,
      maxThreads: threads,
      recordTiming: false,
    });
    // A worker that dies during a task fails that task. One that dies idle fails the next.
    const pool = new Pool(workers, threads);
    workers.on("error", (error: unknown) => {
      pool.failure ??= error;
    });
    return pool;
  }

  private failure: unknown;

  async run<Name extends TaskName>(name: Name, input: TaskInput<Name>): Promise<TaskOutput<Name>> {
    if (!this.workers) {
      // Signals and the progress bar get a turn.
      await setImmediate();
      return (await import("./worker.js")).perform({ name, input });
    }
    if (this.failure) throw this.failure;
    const reply: Reply<Name> = await this.workers.run({ name, input });
    if ("output" in reply) return reply.output;
    throw reply.isUsage
      ? new UsageError(reply.message)
      : Object.assign(new Error(reply.message), { code: reply.code });
  }

  /** The results in order. Only a few tasks run ahead of the consumer, which is the back-pressure. */
  async *map<Name extends TaskName>(
    name: Name,
    inputs: readonly TaskInput<Name>[],
  ): AsyncGenerator<TaskOutput<Name>> {
    const ahead = this.workers ? 4 * this.threads : 1;
    const running: Promise<TaskOutput<Name>>[] = [];
    for (let next = 0; next < inputs.length || running.length > 0; ) {
      while (next < inputs.length && running.length < ahead) {
        const task = this.run(name, inputs[next++]);
        // Its failure is raised when its turn comes, if it ever does.
        task.catch(() => {});
        running.push(task);
      }
      yield await (running.shift() as Promise<TaskOutput<Name>>);
    }
  }

  async close(): Promise<void> {
    await this.workers?.destroy();
  }
}
