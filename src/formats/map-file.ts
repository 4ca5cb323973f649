import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Output } from "./output.js";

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
  private spill: number | undefined;

  readonly onMove = (scope: string, from: string, to: string): void => {
    if (scope !== this.scope) this.pending += `scope\t${scope}\n`;
    this.scope = scope;
    this.pending += `move\t${from}\t${to}\n`;
    if (this.pending.length < MAP_CHUNK) return;
    this.spill ??= openNamelessFile();
    const data = Buffer.from(this.pending, "latin1");
    for (let done = 0; done < data.length; ) done += writeSync(this.spill, data, done);
    this.pending = "";
  };

  /** Writes the whole map. The caller commits the output. */
  async writeTo(output: Output): Promise<void> {
    for (let position = 0; this.spill !== undefined; ) {
      const chunk = Buffer.allocUnsafe(MAP_CHUNK);
      const length = readSync(this.spill, chunk, 0, MAP_CHUNK, position);
      if (length === 0) break;
      await output.write(chunk.subarray(0, length));
      position += length;
    }
    await output.write(`${this.pending}end\n`);
  }

  /** Frees the temporary file, whether or not the map was written. */
  close(): void {
    if (this.spill !== undefined) closeSync(this.spill);
    this.spill = undefined;
  }
}

/** Unlinked at once, so that nothing is left behind however the process ends. */
function openNamelessFile(): number {
  const folder = mkdtempSync(join(tmpdir(), "netshrink-"));
  const descriptor = openSync(join(folder, "moves"), "w+");
  rmSync(folder, { recursive: true, force: true });
  return descriptor;
}
