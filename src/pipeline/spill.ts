import { closeSync, openSync, readSync, writeSync } from "node:fs";
import { deserialize, serialize } from "node:v8";

/** A scratch file that all threads append to. `end` is shared, and holds its length. */
export interface Spill {
  readonly path: string;
  readonly end: BigInt64Array;
}

/** A value that waits for a later pass: in memory, or on disk where the input is large. */
export type Stored<T> =
  { readonly value: T } | { readonly path: string; readonly at: number; readonly length: number };

export function spillTo(path: string): Spill {
  return { path, end: new BigInt64Array(new SharedArrayBuffer(8)) };
}

function transfer(path: string, move: (file: number, done: number) => number, length: number): void {
  const file = openSync(path, "r+");
  try {
    for (let done = 0; done < length; ) {
      const count = move(file, done);
      if (count === 0) throw new Error("a temporary file became shorter while it was in use");
      done += count;
    }
  } finally {
    closeSync(file);
  }
}

export function store<T>(value: T, spill: Spill | undefined): Stored<T> {
  if (!spill) return { value };
  const bytes = serialize(value);
  const { length } = bytes;
  const at = Number(Atomics.add(spill.end, 0, BigInt(length)));
  transfer(spill.path, (file, done) => writeSync(file, bytes, done, length - done, at + done), length);
  return { path: spill.path, at, length };
}

export function load<T>(stored: Stored<T>): T {
  if ("value" in stored) return stored.value;
  const { path, at, length } = stored;
  const bytes = Buffer.allocUnsafeSlow(length);
  transfer(path, (file, done) => readSync(file, bytes, done, length - done, at + done), length);
  return deserialize(bytes) as T;
}
