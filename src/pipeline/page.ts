import type { Input } from "../formats/input.js";
import type { Findings, PageFlags, Pictures } from "../report/html/page.js";
import { htmlReport } from "../report/html.js";
import { LARGEST_LOADED, type RecordedOutput, TOO_LARGE } from "./recording.js";
import { peakDrops } from "./verify-grid.js";

/** What can be drawn only from the two netlists themselves. */
export async function picturesOf(
  original: Input,
  reduced: Input | undefined,
  findings: Findings,
  _flags: PageFlags,
): Promise<Pictures> {
  const what = findings.grid ? "The maps" : "The responses and drawings";
  if (!reduced || Math.max(original.size, reduced.size) > LARGEST_LOADED) {
    return { omitted: `${what} are left out, as ${TOO_LARGE}.` };
  }
  if (findings.grid) return { drops: [await peakDrops(original), await peakDrops(reduced)] };
  return {};
}

/**
 * The page for a run of `reduce`, whose job wrote to `output`: see `recorded`. The input must still be
 * open, and the result must list every net.
 */
export async function reducePage(
  input: Input,
  output: RecordedOutput,
  result: Findings & { readonly outputFormat: Input["format"] },
  flags: PageFlags,
): Promise<Buffer> {
  const pictures = await output.replay(result.outputFormat, (copy) => picturesOf(input, copy, result, flags));
  const reduced = output.path ?? "standard output";
  return htmlReport({ ...result, ...pictures, command: "reduce", original: input.name, reduced, flags });
}

/** The page for a run of `verify`. Both inputs must still be open, and the result must list every net. */
export async function verifyPage(
  original: Input,
  reduced: Input,
  result: Findings,
  flags: PageFlags,
): Promise<Buffer> {
  const pictures = await picturesOf(original, reduced, result, flags);
  const names = { original: original.name, reduced: reduced.name };
  return htmlReport({ ...result, ...pictures, ...names, command: "verify", flags });
}
