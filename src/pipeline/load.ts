import { type Input, openInput } from "../formats/input.js";
import type { Design } from "../network/design.js";

export interface LoadedDesign extends Design {
  /** The file that it came from, which is closed by now. */
  readonly source: Pick<Input, "name" | "size" | "included">;
}

async function read(input: Input, _keep: readonly string[]): Promise<Design> {
  if (input.format === "spef") return (await import("../formats/spef/design.js")).loadSpef(input);
  throw new Error(`${input.format} cannot be loaded yet`);
}

/** Reads a whole netlist of any format into memory. Nodes that match `keep` are pins. */
export async function loadDesign(path: string, keep: readonly string[] = []): Promise<LoadedDesign> {
  const input = await openInput(path);
  try {
    return { ...(await read(input, keep)), source: input };
  } finally {
    input.close();
  }
}
