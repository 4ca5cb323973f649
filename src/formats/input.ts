import { statSync } from "node:fs";
import type { Format } from "../network/design.js";

/** A netlist as a plain file that can be read twice and at any offset, whatever it came as. */
export interface Input {
  /** As the user gave it, for messages. Includes are relative to its folder. */
  readonly name: string;
  /** The input itself, or a temporary copy that is unzipped and in an ASCII-compatible encoding. */
  readonly path: string;
  readonly size: number;
  readonly format: Format;
  /** Removes the temporary copy, if there is one. */
  close(): void;
}

export async function openInput(name: string): Promise<Input> {
  const format = name.endsWith(".spef") ? "spef" : "spice";
  return { name, path: name, size: statSync(name).size, format, close: () => {} };
}
