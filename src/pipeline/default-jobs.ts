import { availableParallelism } from "node:os";
import type { Input } from "../formats/input.js";

/** Measured on two cores: below this, a SPEF is done sooner by one thread than by two. */
const WARM_UP_BYTES = 48 << 20;

/** One thread a core. But while a thread warms up, V8 compiles for it on a second core, so a short run gets half. */
export function defaultJobs(
  { format, size }: Pick<Input, "format" | "size">,
  cores: number = availableParallelism(),
): number {
  return format === "spef" && size < WARM_UP_BYTES ? Math.ceil(cores / 2) : cores;
}
