import { createRequire } from "node:module";
import type { Argv } from "yargs";
import { UsageError } from "../errors.js";
import { packageVersion } from "../report/json.js";
import { reportFailure } from "./failure.js";
import { reduceCommand } from "./reduce.js";

// The CommonJS build is one file, and loads faster than the ES modules.
const yargs: (args: readonly string[]) => Argv = createRequire(import.meta.url)("yargs/yargs");

/** yargs drops a lone `-` from positionals, so it travels as a word that no shell can pass. */
const DASH = "\0";

function restoreDashes(flags: Record<string, unknown>): void {
  const restored = (value: unknown): unknown => (value === DASH ? "-" : value);
  for (const [key, value] of Object.entries(flags)) {
    flags[key] = Array.isArray(value) ? value.map(restored) : restored(value);
  }
}

async function main(args: readonly string[]): Promise<void> {
  await yargs(args.map((arg) => (arg === "-" ? DASH : arg)))
    .scriptName("netshrink")
    .locale("en")
    .parserConfiguration({ "parse-numbers": false, "parse-positional-numbers": false, "dot-notation": false })
    .middleware(restoreDashes, true)
    .command(reduceCommand)
    .demandCommand(1, "Name a command.")
    .strict()
    .version(packageVersion())
    .alias("help", "h")
    .exitProcess(false)
    .fail((message, error) => {
      throw error ?? new UsageError(message);
    })
    .parseAsync();
}

function fail(error: unknown): never {
  process.exit(reportFailure(error) || process.exitCode);
}

process.on("uncaughtException", fail);
process.stderr.on("error", () => {});
await main(process.argv.slice(2)).catch(fail);
