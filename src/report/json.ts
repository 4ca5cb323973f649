import { readFileSync } from "node:fs";
import { readable } from "./text.js";

/** Goes up when a field goes or changes its meaning, and not when one is added. */
const SCHEMA = 1;

export function packageVersion(): string {
  return JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version;
}

/** A command's result as a JSON document, in UTF-8. */
export function jsonReport(command: string, result: object): Buffer {
  const report = { schema: SCHEMA, netshrink: packageVersion(), command, ...result };
  return Buffer.from(`${readable(JSON.stringify(report, undefined, 2))}\n`);
}
