import { Simulation } from "eecircuit-engine";
import { GROUND, type Network } from "../../src/network/network.js";

export interface Phasor {
  re: number;
  im: number;
}

/** The vectors of one analysis, by ngspice's names: `time`, `frequency`, `v(n3)`, `i(vdd)`. */
export interface Waves {
  readonly names: readonly string[];
  /** Of a complex vector, the real part. */
  real(name: string): number[];
  complex(name: string): Phasor[];
}

let engine: Promise<Simulation> | undefined;
let queue: Promise<unknown> = Promise.resolve();

async function start(): Promise<Simulation> {
  const simulation = new Simulation();
  await simulation.start();
  return simulation;
}

async function run(deck: string): Promise<Waves> {
  engine ??= start();
  const simulation = await engine;
  simulation.setNetList(deck);
  // The engine never answers a deck that it rejects, so watch its error stream.
  let watch: NodeJS.Timeout | undefined;
  const errors = () => simulation.getError().filter((line) => /error|aborted/i.test(line));
  const rejected = new Promise<undefined>((resolve) => {
    watch = setInterval(() => errors().length > 0 && resolve(undefined), 200);
  });
  const result = await Promise.race([simulation.runSim(), rejected]).finally(() => clearInterval(watch));
  if (result === undefined || errors().length > 0) {
    engine = undefined;
    throw new Error(`ngspice: ${simulation.getError().join("\n")}`);
  }
  const complex = (name: string): Phasor[] => {
    const vector = result.data.find((found) => found.name === name.toLowerCase());
    if (!vector) throw new Error(`ngspice has no ${name}, only ${result.variableNames.join(" ")}`);
    return vector.values.map((value) =>
      typeof value === "number" ? { re: value, im: 0 } : { re: value.real, im: value.img },
    );
  };
  return { names: result.variableNames, complex, real: (name) => complex(name).map(({ re }) => re) };
}

/** Runs a whole deck: a title line, cards, one analysis (`.op`, `.ac`, `.tran`) and `.end`. */
export function runDeck(deck: string): Promise<Waves> {
  const waves = queue.then(() => run(deck));
  queue = waves.catch(() => undefined);
  return waves;
}

/** What `spiceCards` calls a node. */
export function nodeName(node: number, prefix = "n"): string {
  return node === GROUND ? "0" : `${prefix}${node}`;
}

/** The network as cards, with its loads grounded. Networks with different prefixes can share a deck. */
export function spiceCards(network: Network, prefix = "n"): string {
  const cards: string[] = [];
  const kinds = { R: network.resistors, C: network.capacitors, L: network.inductors };
  for (const [letter, { a, b, value, count }] of Object.entries(kinds)) {
    for (let i = 0; i < count; i++) {
      cards.push(`${letter}${prefix}${i} ${nodeName(a[i], prefix)} ${nodeName(b[i], prefix)} ${value[i]}`);
    }
  }
  const { a, b, value, count } = network.mutuals;
  for (let i = 0; i < count; i++)
    cards.push(`K${prefix}${i} L${prefix}${a[i]} L${prefix}${b[i]} ${value[i]}`);
  for (let node = 0; node < network.nodeCount; node++) {
    const load = network.load[node];
    if (load !== 0) cards.push(`C${prefix}load${node} ${nodeName(node, prefix)} 0 ${load}`);
  }
  return cards.join("\n");
}
