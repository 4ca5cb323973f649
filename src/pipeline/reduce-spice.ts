import { DeckFiles } from "../formats/spice/deck-files.js";
import { writeDeck } from "../formats/spice/edits.js";
import type { Rewriting } from "../formats/spice/new-cards.js";
import { openDeck } from "../formats/spice/open-deck.js";
import { Rewriter, reportMoves } from "../formats/spice/rewrite.js";
import type { Job, Outcome } from "./job.js";
import { NetRows, stopwatch } from "./net-rows.js";
import { passivityWarnings } from "./passivity-warnings.js";
import { type ReducedCircuit, reduceCircuits } from "./reduce-circuit.js";
import { SpiceScope } from "./spice-scope.js";

/** How much of the progress bar reading takes, and where reducing ends. */
const READ_SHARE = 0.2;
const REDUCED_SHARE = 0.9;

interface Reduced {
  readonly result: ReducedCircuit;
  readonly rewriting: Rewriting;
}

async function reduceScopes(scopes: readonly SpiceScope[], job: Job): Promise<Reduced[]> {
  const done: Reduced[] = [];
  for (let waiting = [...scopes.keys()]; waiting.length > 0; waiting = waiting.filter((i) => !done[i])) {
    const networks = waiting.map((i) => scopes[i].prepare());
    const results = await reduceCircuits(networks, job.settings, job.jobs);
    results.forEach((result, turn) => {
      const rewriting = scopes[waiting[turn]].accept(result);
      if (rewriting) done[waiting[turn]] = { result, rewriting };
    });
  }
  return done;
}

async function warningsOf(scopes: readonly SpiceScope[]): Promise<string[]> {
  const warnings: string[] = [];
  if (scopes[0].hasUnknownPins) {
    warnings.push(
      "the top level has no device, so its nets without a known pin stay: name their pins with --keep",
    );
  }
  for (const scope of scopes) {
    const { block, network } = scope.circuit;
    for (const warning of await passivityWarnings(block.name, network, (net) => scope.netName(net)))
      warnings.push(warning);
  }
  return warnings;
}

/** Reduces a SPICE or DSPF deck, and writes it by editing its text. */
export async function reduceSpice(job: Job): Promise<Outcome> {
  const { keep, skip, onProgress, onMove } = job;
  const phases: Record<string, number> = {};
  const lap = stopwatch(phases);
  const files = new DeckFiles(job.input);
  try {
    const options = { keep, skip, onProgress: (share: number) => onProgress?.(READ_SHARE * share) };
    const { deck, circuits } = await openDeck(files, options);
    const scopes = circuits.map((circuit) => new SpiceScope(circuit));
    lap("read");
    const reduced = await reduceScopes(scopes, job);
    const warnings = [...deck.warnings, ...(await warningsOf(scopes))];
    lap("reduce");
    onProgress?.(REDUCED_SHARE);

    const rewriter = new Rewriter(deck);
    const rows = new NetRows(job.listNets, deck.leftAlone);
    reduced.forEach(({ result, rewriting }, i) => {
      const scope = scopes[i];
      const nameOf = rewriter.rewrite(rewriting);
      if (onMove) reportMoves(rewriting, nameOf, onMove);
      const { block, network } = scope.circuit;
      const netName = (net: number): string => scope.netName(net);
      rows.add({
        ...rewriting,
        name: block.name,
        original: network,
        netName,
        verdict: scope.verdicts(result),
      });
    });
    await writeDeck(files, rewriter.edits, job.output);
    lap("write");
    onProgress?.(1);
    return rows.outcome(warnings, phases);
  } finally {
    files.close();
  }
}
