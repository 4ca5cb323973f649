// The bound that lets nets be reduced apart adds up magnitudes, while real errors partly cancel, so it leaves
// most of the tolerance unspent on a strongly coupled net. Where the whole circuit is at hand, the full check
// can tell how much is left on each net, and the nets are reduced again with that much more leeway.
import { sizeOf } from "../network/counts.js";
import { usedNodes } from "../network/nets.js";
import { GROUND, type Network, PIN } from "../network/network.js";
import { isSetByHand, type Settings } from "../settings.js";
import { Checker } from "../verify/measure.js";
import type { ReducedCircuit } from "./assembly.js";
import { reduceNetByNet } from "./net-by-net.js";

/** Shares of the tolerance: what each round aims at, and what passes, with room for what lies between samples. */
const AIM = 0.8;
const PASS = 0.92;
const MOST_ROUNDS = 10;
/** For all rounds together: a larger circuit gets fewer, and one that would get too few gets none. */
const WORK = 100_000;
const FEWEST_ROUNDS = 3;
const FIRST_LEEWAY = 6;
const MOST_LEEWAY = 100;
/** The least share of the result that must be able to go. */
const WORTHWHILE = 0.04;
/** A round that passes with less gain than this is the last. */
const LEAST_GAIN = 0.005;

/** Couplings beyond the first between two nets, and the inner nodes that hold couplings. */
function removable({ reduction: { network }, netOf, verdicts }: ReducedCircuit): number {
  const { a, b, count } = network.capacitors;
  const pairs = new Set<number>();
  const holders = network.blank();
  for (let i = 0; i < count; i++) {
    if (a[i] === GROUND || b[i] === GROUND) continue;
    pairs.add(Math.min(netOf[a[i]], netOf[b[i]]) * verdicts.length + Math.max(netOf[a[i]], netOf[b[i]]));
    holders.capacitors.add(a[i], b[i], 0);
  }
  const inner = usedNodes(holders).filter((used, node) => used && !(network.role[node] & PIN)).length;
  return holders.capacitors.count - pairs.size + inner;
}

/** The elements, weighted up where a net has many pins, since the check drives it from many. */
function workOf(circuit: Network, { netOf, verdicts }: ReducedCircuit): number {
  const pins = new Int32Array(verdicts.length);
  for (let node = 0; node < circuit.nodeCount; node++) pins[netOf[node]] += circuit.role[node] & PIN;
  return circuit.elementCount * Math.min(4, 1 + pins.reduce((x, y) => Math.max(x, y), 0) / 50);
}

/** The smallest result that passes the full check, or else `safe`. */
export async function embolden(
  circuit: Network,
  safe: ReducedCircuit,
  settings: Settings,
): Promise<ReducedCircuit> {
  const rounds = Math.min(MOST_ROUNDS, Math.floor(WORK / workOf(circuit, safe)));
  const applies = (settings.method === "auto" || settings.method === "coupling") && !isSetByHand(settings);
  let sizeToBeat = sizeOf(safe.reduction.network);
  if (!applies || rounds < FEWEST_ROUNDS || removable(safe) <= WORTHWHILE * sizeToBeat) return safe;
  const { tolerance } = settings;
  const checker = new Checker(circuit, settings);
  const leeway = new Float32Array(safe.verdicts.length).fill(FIRST_LEEWAY);
  // The least leeway with which each net has failed.
  const unsafe = new Float32Array(leeway.length).fill(Number.POSITIVE_INFINITY);
  let best = safe;
  for (let round = 0; round < rounds; round++) {
    const byNode = Float32Array.from(safe.netOf.subarray(0, circuit.nodeCount), (net) => leeway[net]);
    const [result] = await reduceNetByNet([circuit], settings, 1, byNode);
    const { errors, faults } = checker.measure(result.reduction);
    const size = sizeOf(result.reduction.network);
    // A net without leeway keeps the promise by the bound, which needs no further margin.
    const fails = (error: number, net: number): boolean =>
      !(error <= (leeway[net] > 1 ? PASS : 1) * tolerance);
    const passes = faults.length === 0 && !errors.some(fails);
    const hasStalled = passes && size > (1 - LEAST_GAIN) * sizeToBeat;
    if (passes && size < sizeToBeat) {
      best = {
        ...result,
        verdicts: result.verdicts.map((verdict, net) => ({ ...verdict, error: errors[net] })),
      };
      sizeToBeat = size;
    }
    // The last rounds only back off, so that they settle.
    const isSettling = round >= 0.55 * rounds;
    if (hasStalled || (isSettling && (passes || size >= sizeToBeat))) break;
    const last = leeway.slice();
    errors.forEach((error, net) => {
      const room = (AIM * tolerance) / error || 0;
      if (fails(error, net)) {
        unsafe[net] = leeway[net];
        leeway[net] *= Math.min(isSettling ? 0.6 : 0.8, room);
      } else if (!isSettling && room > 1) {
        leeway[net] = Math.min(
          leeway[net] * Math.min(FIRST_LEEWAY, room),
          Math.sqrt(leeway[net] * unsafe[net]),
        );
      }
    });
    for (const { net } of faults) if (net >= 0) leeway[net] = unsafe[net] = 1;
    for (let net = 0; net < leeway.length; net++)
      leeway[net] = Math.max(1, Math.min(MOST_LEEWAY, leeway[net]));
    if (leeway.every((factor, net) => factor === last[net])) break;
  }
  return best;
}
