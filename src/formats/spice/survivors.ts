import { bytes, ints } from "../../math/arrays.js";
import { Elements, FROZEN, GROUND, type Network } from "../../network/network.js";
import { PairIndex } from "../../network/pair-index.js";

export const NEW = -1;
/** A value may come back from a conductance with its last bits changed. */
const ROUNDING = 1e-13;

function matchElements(old: Elements, now: Elements, isDirected: boolean): Int32Array {
  const { a, b, value } = old;
  const index = new PairIndex(old.count);
  for (let i = old.count - 1; i >= 0; i--) index.add(a[i], b[i], i);
  const matches = ints(now.count);
  let j = 0;
  const isSame = (i: number): boolean =>
    ((a[i] === now.a[j] && b[i] === now.b[j]) || (!isDirected && a[i] === now.b[j] && b[i] === now.a[j])) &&
    Math.abs(value[i] - now.value[j]) <= ROUNDING * Math.abs(value[i]);
  for (; j < now.count; j++) matches[j] = index.take(now.a[j], now.b[j], isSame);
  return matches;
}

/** By kind, for each element of `reduced`: the original's with the same ends and value, or NEW. */
export function findSurvivors(original: Network, reduced: Network): Int32Array[] {
  // The sign of a mutual depends on which way its inductors point.
  const inductors = matchElements(
    original.inductors,
    reduced.inductors,
    original.mutuals.count + reduced.mutuals.count > 0,
  );
  const mutuals = new Elements();
  const { a, b, value, count } = reduced.mutuals;
  for (let i = 0; i < count; i++) mutuals.add(inductors[a[i]], inductors[b[i]], value[i]);
  return [
    matchElements(original.resistors, reduced.resistors, false),
    matchElements(original.capacitors, reduced.capacitors, false),
    inductors,
    matchElements(original.mutuals, mutuals, false),
  ];
}

/** A reduction sums parallel couplings and drops empty ones, even on a frozen net. This gives that net its own back. */
export function withFrozenCouplings(original: Network, reduced: Network): Network {
  const { role } = original;
  if (original === reduced || !role.some((bits) => bits & FROZEN)) return reduced;
  const isFrozen = (node: number): boolean => node !== GROUND && (role[node] & FROZEN) !== 0;
  const { a, b, value, count } = original.capacitors;
  const index = new PairIndex(count);
  for (let i = 0; i < count; i++) if (isFrozen(a[i]) || isFrozen(b[i])) index.add(a[i], b[i], i);
  const isSeen = bytes(count);
  const takeAll = (x: number, y: number): number[] => {
    const joins = (i: number): boolean => (a[i] === x && b[i] === y) || (a[i] === y && b[i] === x);
    const found: number[] = [];
    for (let i = index.take(x, y, joins); i >= 0; i = index.take(x, y, joins)) found.push(i);
    for (const i of found) isSeen[i] = 1;
    return found;
  };
  const restored = reduced.blank();
  for (const kind of ["resistors", "inductors", "mutuals"] as const) restored[kind].addAll(reduced[kind]);
  const now = reduced.capacitors;
  for (let j = 0; j < now.count; j++) {
    const olds = takeAll(now.a[j], now.b[j]);
    const sum = olds.reduce((farads, i) => farads + value[i], 0);
    const isSum = olds.length > 1 && Math.abs(sum - now.value[j]) <= ROUNDING * Math.abs(sum);
    if (isSum) for (const i of olds) restored.capacitors.add(a[i], b[i], value[i]);
    else restored.capacitors.add(now.a[j], now.b[j], now.value[j]);
  }
  for (let i = 0; i < count; i++) {
    if (!isSeen[i] && value[i] === 0 && isFrozen(a[i]) && isFrozen(b[i]))
      restored.capacitors.add(a[i], b[i], 0);
  }
  return restored;
}
