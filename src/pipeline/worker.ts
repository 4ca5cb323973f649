import { UsageError } from "../errors.js";
import { reusingMemory } from "../formats/task-memory.js";
import { reduce, survey } from "./part-tasks.js";
import { parseChunk, resolve, writeChunk } from "./spef-tasks.js";

/** All that a thread can be asked to do. Each takes and returns plain data. */
export const TASKS = { parseChunk, resolve, survey, reduce, writeChunk };

export type TaskName = keyof typeof TASKS;
export type TaskInput<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[0];
export type TaskOutput<Name extends TaskName> = ReturnType<(typeof TASKS)[Name]>;

export interface Request<Name extends TaskName> {
  readonly name: Name;
  readonly input: TaskInput<Name>;
}

/** An error loses its class and code between threads, so those that we act on travel as data. */
export type Reply<Name extends TaskName> =
  | { readonly output: TaskOutput<Name> }
  | { readonly message: string; readonly isUsage: boolean; readonly code: unknown };

export function perform<Name extends TaskName>({ name, input }: Request<Name>): TaskOutput<Name> {
  return reusingMemory(() => (TASKS[name] as (input: TaskInput<Name>) => TaskOutput<Name>)(input));
}

export default function serve<Name extends TaskName>(request: Request<Name>): Reply<Name> {
  try {
    return { output: perform(request) };
  } catch (error) {
    const isUsage = error instanceof UsageError;
    if (!(error instanceof Error) || !(isUsage || "code" in error)) throw error;
    return { message: error.message, isUsage, code: "code" in error ? error.code : undefined };
  }
}
