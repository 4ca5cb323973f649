import { UsageError } from "../errors.js";
import type { Input } from "../formats/input.js";
import type { Findings, PageFlags, Pictures } from "../report/html/page.js";
import { htmlReport } from "../report/html.js";
import { closeUps } from "./close-ups.js";
import { readDesign } from "./load.js";
import { isLoadable, type RecordedOutput, TOO_LARGE } from "./recording.js";

async function draw(
  original: Input,
  reduced: Input,
  findings: Findings,
  flags: PageFlags,
): Promise<Pictures> {
  if (findings.grid) {
    const { peakDrops } = await import("./verify-grid.js");
    return { drops: [await peakDrops(original), await peakDrops(reduced)] };
  }
  const [before, after] = [await readDesign(original, flags.keep), await readDesign(reduced, flags.keep)];
  return { closeUps: closeUps(before, after, findings.nets, findings.settings) };
}

/** What can be drawn only from the two netlists themselves. The figures of a run stand without it. */
export async function picturesOf(
  original: Input,
  reduced: Input | undefined,
  findings: Findings,
  flags: PageFlags,
): Promise<Pictures> {
  const without = (reason: string): Pictures => ({
    omitted: `${findings.grid ? "The maps" : "The responses and drawings"} are left out: ${reason}`,
  });
  if (!reduced || !isLoadable(original) || !isLoadable(reduced)) return without(TOO_LARGE);
  if ((original.format === "spef") !== (reduced.format === "spef")) {
    return without("the result is in another format. Run without --to to see them.");
  }
  try {
    return await draw(original, reduced, findings, flags);
  } catch (error) {
    if (error instanceof UsageError) return without(error.message);
    throw error;
  }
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
