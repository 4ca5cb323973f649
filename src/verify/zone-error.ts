// The error of one member of a zone. Its source was solved with the conductance g. With any other, g·(1 + δ),
// a rank-one update turns its own signal v into v·(1 + δ) / (1 + δ·v(d)), and any disturbance x into
// x − v·x(d)·δ / (1 + δ·v(d)), where d is its driver.
import { floats } from "../math/arrays.js";
import { magnitude, type Phasors } from "./system.js";
import type { Member } from "./zone.js";
import { type Responses, WEAKEST } from "./zone-solver.js";

/** Source resistances, as multiples of the net's own impedance at the driver. */
const SOURCES = [0.3, 0.6, 1, 1.7, 3, 7, 30, 1000];

/** A member with its driver, as a place in the zone's list of pins, and the resistance that it was solved with. */
export interface Driven {
  readonly member: Member;
  readonly driver: number;
  readonly ohms: number;
}

/** The resistances worth trying, from the one that was solved upwards. */
export function sourcesFor({ member, driver, ohms }: Driven, original: Responses): number[] {
  const { re, im } = original.driven[member.colour];
  const impedance = (ohms * magnitude(re[driver], im[driver])) / magnitude(1 - re[driver], im[driver]);
  const others = SOURCES.map((multiple) => Math.min(multiple * impedance, WEAKEST));
  const tried = member.isInductive ? [2 * ohms, ...others] : others;
  return [ohms, ...new Set(tried.filter((other) => other > 1.2 * ohms))];
}

/** The factor on v that each response gains under the new source: re, im. The own colour's comes with it. */
function corrections({ member, driver }: Driven, all: readonly Phasors[], delta: number): Float64Array {
  const own = all[member.colour];
  const re = 1 + delta * own.re[driver];
  const im = delta * own.im[driver];
  const yRe = re / (re * re + im * im);
  const yIm = -im / (re * re + im * im);
  const factors = floats(2 * all.length);
  for (let i = 0; i < all.length; i++) {
    const xRe = i === member.colour ? own.re[driver] - 1 : all[i].re[driver];
    const xIm = all[i].im[driver];
    factors[2 * i] = -delta * (xRe * yRe - xIm * yIm);
    factors[2 * i + 1] = -delta * (xRe * yIm + xIm * yRe);
  }
  return factors;
}

/** The worst pin of a member driven through `ohms`, as a place among its pins, and the error there. */
export function errorOf(
  driven: Driven,
  original: Responses,
  reduced: Responses,
  ohms: number,
): { error: number; place: number } {
  const { firstPin, pins, colour, isInductive } = driven.member;
  const a = original.driven.concat(original.noise);
  const b = reduced.driven.concat(reduced.noise);
  const delta = driven.ohms / ohms - 1;
  const fa = corrections(driven, a, delta);
  const fb = corrections(driven, b, delta);
  const va = a[colour];
  const vb = b[colour];
  let error = 0;
  let place = 0;
  let largest = 1;
  for (let p = firstPin; p < firstPin + pins.length; p++) {
    let sum = 0;
    // The least that the pin's voltage can be, whatever the phases of its magnetic neighbours.
    let volts = 0;
    for (let i = 0; i < a.length; i++) {
      if (i === colour && !isInductive) continue;
      const aRe = a[i].re[p] + fa[2 * i] * va.re[p] - fa[2 * i + 1] * va.im[p];
      const aIm = a[i].im[p] + fa[2 * i] * va.im[p] + fa[2 * i + 1] * va.re[p];
      const bRe = b[i].re[p] + fb[2 * i] * vb.re[p] - fb[2 * i + 1] * vb.im[p];
      const bIm = b[i].im[p] + fb[2 * i] * vb.im[p] + fb[2 * i + 1] * vb.re[p];
      sum += magnitude(aRe - bRe, aIm - bIm);
      if (i < original.driven.length) volts += (i === colour ? 1 : -1) * magnitude(aRe, aIm);
    }
    largest = Math.max(largest, volts);
    if (sum <= error || Number.isNaN(error)) continue;
    error = sum;
    place = p - firstPin;
  }
  return { error: error / largest, place };
}
