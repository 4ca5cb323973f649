import type { Pair, Reference } from "./pair.js";
import { affordable } from "./spread.js";
import type { Worst } from "./worst.js";
import type { Zone } from "./zone.js";
import { errorOf, sourcesFor } from "./zone-error.js";
import { type Responses, type Setup, sourceOhms, ZoneSolver } from "./zone-solver.js";

/** Even steps of frequency for each radian of a net's electrical length. Resonances lie about π apart. */
const STEPS_PER_RADIAN = 3;
/** A peak is resolved once the errors on both sides of it are this share of its own. */
const FLAT = 0.97;
/** Errors below this are rounding, and their peaks mean nothing. */
const ROUNDING = 1e-6;
/** Elements times frequencies. */
const BUDGET = 4e6;
/** Phasors of the original that are kept for the next reduction. */
const MOST_REMEMBERED = 4e6;

function setupsOf(weaknesses: readonly number[]): Setup[] {
  return weaknesses.flatMap((weakness) => [false, true].map((isLoaded) => ({ isLoaded, weakness })));
}

/** Weak neighbours carry other currents than strong ones, so a few frequencies try them too. */
function setupsAt({ isLinked }: Zone, share: number): Setup[] {
  if (isLinked && share === 1) return setupsOf([0, 0.3, 1, 3, 30]);
  return setupsOf(isLinked && (share === 0.3 || share === 0.1) ? [0, 1] : [0]);
}

/** The first frequencies, as falling shares of the top one: even steps, then halves down to the lowest corner. */
function firstShares({ side }: Reference, zone: Zone, topOmega: number): number[] {
  let flight = 0;
  let slowest = 0;
  for (const { net, damping } of zone.members) {
    const { ohms, farads, henries } = side.circuit.totals(side.nets[net]);
    flight = Math.max(flight, Math.sqrt(henries * farads));
    slowest = Math.max(slowest, (ohms + damping) * farads + henries / damping);
  }
  const most = affordable(BUDGET / 10, zone.elements * zone.lineups.length, 3, 50);
  const steps = 10 * affordable(STEPS_PER_RADIAN * topOmega * flight + 9, 10, 1, most);
  const shares = Array.from({ length: steps }, (_, i) => (steps - i) / steps);
  for (let share = 1 / steps; share * topOmega * slowest > 0.3 && share > 1e-12; share /= 2)
    shares.push(share / 2);
  return shares;
}

/** A zone of the original, with its responses so far. It serves one reduction after another. */
export class ZoneCheck {
  private readonly solver: ZoneSolver;
  private readonly remembered = new Map<number, Responses[][]>();
  private room = MOST_REMEMBERED;

  constructor(
    private readonly reference: Reference,
    private readonly zone: Zone,
    private readonly topOmega: number,
  ) {
    this.solver = new ZoneSolver(reference, reference.side, zone);
  }

  /** Sweeps the band, and then closes in on each peak of the error. May end once an error exceeds `limit`. */
  sweep(pair: Pair, worst: Worst, limit: number): void {
    const reduced = new ZoneSolver(this.reference, pair.reduced, this.zone);
    const shares = firstShares(this.reference, this.zone, this.topOmega);
    const errors: number[] = [];
    for (const share of shares) {
      if (worst.peak > limit) return;
      errors.push(this.errorAt(share, reduced, worst));
    }
    const spacing = shares[0] - shares[1];
    for (let spare = 2 * shares.length + 10; spare > 0 && worst.peak <= limit; spare--) {
      const at = unresolvedGap(shares, errors, spacing);
      if (at < 0) break;
      const share = (shares[at] + shares[at + 1]) / 2;
      shares.splice(at + 1, 0, share);
      errors.splice(at + 1, 0, this.errorAt(share, reduced, worst));
    }
  }

  private originalAt(share: number): Responses[][] {
    const known = this.remembered.get(share);
    if (known) return known;
    const { zone } = this;
    const setups = setupsAt(zone, share);
    const responses = zone.lineups.map((lineup) =>
      this.solver.respond(share * this.topOmega, lineup, setups),
    );
    const { driven, noise } = responses[0][0];
    this.room -= zone.lineups.length * setups.length * (driven.length + noise.length) * (zone.pinCount + 16);
    if (this.room > 0) this.remembered.set(share, responses);
    return responses;
  }

  /** The largest error of any member at one frequency. */
  private errorAt(share: number, reduced: ZoneSolver, worst: Worst): number {
    const { zone } = this;
    const omega = share * this.topOmega;
    const setups = setupsAt(zone, share);
    const originals = this.originalAt(share);
    let peak = 0;
    zone.lineups.forEach((lineup, l) => {
      reduced.respond(omega, lineup, setups).forEach((responses, s) => {
        const { isLoaded, weakness } = setups[s];
        zone.members.forEach((member, m) => {
          const { net, pins, firstPin } = member;
          const driven = { member, driver: firstPin + lineup[m], ohms: sourceOhms(member, weakness, omega) };
          for (const ohms of weakness === 0 ? sourcesFor(driven, originals[l][s]) : [driven.ohms]) {
            const { error, place } = errorOf(driven, originals[l][s], responses, ohms);
            worst.record(net, error, { pin: pins[place], driver: pins[lineup[m]], ohms, omega, isLoaded });
            peak = Math.max(peak, error);
          }
        });
      });
    });
    return peak;
  }
}

/**
 * The gap, from `shares[i]` to `shares[i + 1]`, beside the highest peak that still falls steeply; or −1.
 * Near a resonance the error grows as one over the distance, so even a narrow one shows as a peak.
 */
function unresolvedGap(shares: readonly number[], errors: readonly number[], spacing: number): number {
  let gap = -1;
  let highest = ROUNDING;
  for (let i = 0; i < shares.length - 1; i++) {
    const above = i === 0 ? errors[0] : errors[i - 1];
    const below = errors[i + 1];
    if (errors[i] <= highest || above > errors[i] || below > errors[i]) continue;
    if (Math.min(above, below) > FLAT * errors[i]) continue;
    // The error most often rises towards the top of the band without a peak: one look below it is enough.
    const steepest = i === 0 || below <= above ? i : i - 1;
    const width = shares[steepest] - shares[steepest + 1];
    if (width < (i === 0 ? 0.4 * spacing : 1e-5 * shares[i])) continue;
    gap = steepest;
    highest = errors[i];
  }
  return gap;
}
