import { appendFileSync, createReadStream } from "node:fs";
import type { Output } from "./output.js";
import { removeScratch, scratchFault, scratchFile } from "./scratch.js";

export const MAP_MAGIC = "netshrink-map";
export const MAP_VERSION = 1;
export const MAP_CHUNK = 1 << 16;

export function mapHeader(kind: "moves" | "grid"): string {
  return `${MAP_MAGIC}\t${MAP_VERSION}\t${kind}\n`;
}

/**
 * The map of an ordinary reduction. `Job.onMove` cannot wait for an output, so the records go to a
 * temporary file first: a chip has too many to hold.
 */
export class MoveRecorder {
  private pending = mapHeader("moves");
  private scope = "";
  private spill: string | undefined;

  readonly onMove = (scope: string, from: string, to: string): void => {
    if (scope !== this.scope) this.pending += `scope\t${scope}\n`;
    this.scope = scope;
    this.pending += `move\t${from}\t${to}\n`;
    if (this.pending.length < MAP_CHUNK) return;
    this.spill ??= scratchFile();
    try {
      appendFileSync(this.spill, this.pending, "latin1");
    } catch (error) {
      throw scratchFault(error);
    }
    this.pending = "";
  };

  /** Writes the whole map. The caller commits the output. */
  async writeTo(output: Output): Promise<void> {
    if (this.spill) for await (const chunk of createReadStream(this.spill)) await output.write(chunk);
    await output.write(`${this.pending}end\n`);
  }

  /** Frees the temporary file, whether or not the map was written. */
  close(): void {
    if (this.spill !== undefined) removeScratch(this.spill);
    this.spill = undefined;
  }
}
