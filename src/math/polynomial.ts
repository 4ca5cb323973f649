/**
 * s^low · (c[0] + c[1]·s + …) with c[0] ≠ 0, or zero if `c` is empty. Arithmetic keeps the first `terms`
 * coefficients from the lowest power on, and those are exact whatever was cut off before.
 */
export interface Polynomial {
  readonly low: number;
  readonly c: readonly number[];
}

export interface Rational {
  readonly numerator: Polynomial;
  readonly denominator: Polynomial;
}

export const ZERO: Polynomial = { low: 0, c: [] };
export const ONE: Polynomial = { low: 0, c: [1] };

/** A difference this small beside its parts is rounding, and stands for zero. */
const CANCELLED = 1e-11;

export function polynomial(coefficients: readonly number[], low = 0): Polynomial {
  let first = 0;
  let end = coefficients.length;
  while (first < end && coefficients[first] === 0) first++;
  while (end > first && coefficients[end - 1] === 0) end--;
  if (first === end) return ZERO;
  const isTrimmed = first === 0 && end === coefficients.length;
  return { low: low + first, c: isTrimmed ? coefficients : coefficients.slice(first, end) };
}

export function add(p: Polynomial, q: Polynomial, terms: number): Polynomial {
  if (p.c.length === 0) return q;
  if (q.c.length === 0) return p;
  const low = Math.min(p.low, q.low);
  const length = Math.min(terms, Math.max(p.low + p.c.length, q.low + q.c.length) - low);
  const c: number[] = [];
  for (let k = 0; k < length; k++) c.push(coefficient(p, low + k) + coefficient(q, low + k));
  return polynomial(c, low);
}

export function coefficient({ low, c }: Polynomial, power: number): number {
  return power >= low && power - low < c.length ? c[power - low] : 0;
}

export function multiply(p: Polynomial, q: Polynomial, terms: number): Polynomial {
  if (p.c.length === 0 || q.c.length === 0) return ZERO;
  if (p === ONE) return q;
  if (q === ONE) return p;
  const c: number[] = [];
  for (let k = 0, length = Math.min(terms, p.c.length + q.c.length - 1); k < length; k++) {
    let total = 0;
    for (let i = Math.max(0, k - q.c.length + 1); i <= k && i < p.c.length; i++) total += p.c[i] * q.c[k - i];
    c.push(total);
  }
  return polynomial(c, p.low + q.low);
}

/** The power series of p / q about s = 0. */
export function divide(p: Polynomial, q: Polynomial, terms: number): Polynomial {
  if (p.c.length === 0 || q === ONE) return p;
  const c: number[] = [];
  for (let k = 0; k < terms; k++) {
    let rest = k < p.c.length ? p.c[k] : 0;
    let size = Math.abs(rest);
    for (let i = 1; i <= k && i < q.c.length; i++) {
      rest -= q.c[i] * c[k - i];
      size += Math.abs(q.c[i] * c[k - i]);
    }
    c.push(Math.abs(rest) <= CANCELLED * size ? 0 : rest / q.c[0]);
  }
  return polynomial(c, p.low - q.low);
}

/** Takes a factor out of p. If p is whole, so is the result: no tail of rounding errors follows it. */
export function cancel(p: Polynomial, factor: Polynomial, terms: number): Polynomial {
  // One missing coefficient proves nothing: in a lossless network every other one is zero.
  const isWhole = p.c.length < terms - 1;
  return divide(p, factor, isWhole ? Math.max(1, p.c.length - factor.c.length + 1) : terms);
}

/** The value at s = jω. */
export function valueAt({ low, c }: Polynomial, omega: number): [re: number, im: number] {
  let re = 0;
  let im = 0;
  for (let k = c.length - 1; k >= 0; k--) {
    const next = c[k] - omega * im;
    im = omega * re;
    re = next;
  }
  const scale = low === 0 ? 1 : omega ** low;
  const sign = low & 2 ? -scale : scale;
  return low & 1 ? [-sign * im, sign * re] : [sign * re, sign * im];
}

/** The leading positive q's of even part / odd part = q₀/s + 1/(q₁/s + …). A stable polynomial has no other. */
export function hurwitzQuotients({ c }: Polynomial): number[] {
  let upper = c.filter((_, k) => k % 2 === 0);
  let lower = c.filter((_, k) => k % 2 === 1);
  const quotients: number[] = [];
  while (quotients.length < c.length - 1) {
    const quotient = upper[0] / lower[0];
    if (!(quotient > 0 && Number.isFinite(quotient))) break;
    quotients.push(quotient);
    const divisor = lower;
    lower = upper.slice(1).map((value, k) => value - quotient * (divisor[k + 1] ?? 0));
    upper = divisor;
  }
  return quotients;
}

/**
 * A function with stable poles and the same first `moments` moments: Algorithm 3 of Qin and Cheng's
 * "RCLK-VJ network reduction with Hurwitz polynomial approximation". A stable one is returned as it is.
 */
export function hurwitzApproximation(rational: Rational, moments: number): Rational {
  const { numerator, denominator } = rational;
  const quotients = hurwitzQuotients(denominator);
  if (quotients.length === denominator.c.length - 1) return rational;
  const terms = quotients.length + 1;
  // From the innermost quotient out, odd / even = 1 / (q/s + odd′ / even′).
  let even = ONE;
  let odd = ZERO;
  for (const quotient of quotients.reverse()) {
    const step = polynomial([1 / quotient], 1);
    [even, odd] = [add(even, multiply(odd, step, terms), terms), multiply(even, step, terms)];
  }
  const stable = multiply(add(even, odd, terms), polynomial([denominator.c[0]], denominator.low), terms);
  return {
    numerator: multiply(divide(numerator, denominator, moments), stable, moments),
    denominator: stable,
  };
}
