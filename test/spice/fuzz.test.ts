import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError, reduce, verify } from "../../src/index.js";
import { fixture, place } from "./support.js";

// For a long run: FUZZ_RUNS=20000 FUZZ_SEED=2 npx vitest run test/spice/fuzz
const RUNS = Number(process.env.FUZZ_RUNS ?? 150);
const SEED = Number(process.env.FUZZ_SEED ?? 1);

/** Each deck's files, the one to reduce first. */
const DECKS = [
  ["buffer.sp"],
  ["bench.sp", "buffer.sp", "models.inc"],
  ["inverter.sp", "inverter.pex", "inverter.pxi"],
  ["two_nets.dspf"],
  ["lines.sp"],
];
const WORDS = [
  "0",
  "gnd",
  "-1",
  "-0.3f",
  "1e-12",
  "1e9",
  "1e300",
  "nan",
  "m=2",
  "tc1=1m",
  "{x}",
  "$",
  ";",
  "=",
  "(",
  "+",
  "\\\\",
  "*",
  "X1.5",
  "\xb5",
  "\r",
];
const LINES = [
  ".ends",
  ".subckt s a",
  ".end",
  ".if (a)",
  ".endif",
  ".control",
  ".endc",
  ".lib a",
  ".endl",
  ".global 4 mid",
  ".include gone",
  ".include inverter.pxi",
  ".model n nmos",
  ".save v(5) r6",
  "*|NET q 0",
  "*|S (mid)",
  "*|GROUND_NET vss",
  "K9 La0 La1 0.9",
  "X9 1 2 film",
  "X9 A Y 0 0 PM_INVERTER%A",
  "+ 1",
  "",
];

type Mutation = (lines: string[], at: number, pick: number) => void;

function editWords(edit: (words: string[], at: number, pick: number, lines: string[]) => void): Mutation {
  return (lines, at, pick) => {
    const words = lines[at].split(" ");
    edit(words, pick % words.length, pick >> 4, lines);
    lines[at] = words.join(" ");
  };
}

const MUTATIONS: Mutation[] = [
  (lines, at) => lines.splice(at, 1, ""),
  (lines, at) => lines.splice(0, at),
  (lines, at, pick) => lines.splice(at, 0, lines[pick % lines.length]),
  (lines, at, pick) => lines.splice(at, 0, ...lines.splice(pick % lines.length, 1)),
  (lines, at, pick) => lines.splice(at, 0, LINES[pick % LINES.length]),
  (lines, at, pick) => lines.splice(at, lines.length, lines[at].slice(0, pick % 30)),
  (lines, at, pick) => lines.splice(at, 1, "RCLKXVM*+."[pick % 10] + lines[at].slice(1)),
  editWords((words, at) => words.splice(at, 1)),
  editWords((words, at, pick) => words.splice(at, pick & 1, WORDS[(pick >> 1) % WORDS.length])),
  editWords((words, at, pick, lines) =>
    words.splice(at, 1, lines[pick % lines.length].split(" ")[at] ?? "a"),
  ),
  editWords((words, at, pick) => words.splice(at, 1, words[at] + String.fromCharCode(pick % 256))),
];

test(
  "a mutated deck is refused cleanly, or reduced to one that verify accepts",
  async () => {
    const folder = place({});
    const number = fc.noBias(fc.nat(1 << 24));
    const steps = fc.array(fc.tuple(number, number, number, number), { minLength: 1, maxLength: 6 });
    const options = fc.constantFrom({}, {}, { rTolerance: { ohms: 20 } }, { keep: ["*5"] }, { skip: ["*d"] });
    let reduced = 0;
    const property = fc.asyncProperty(
      fc.constantFrom(...DECKS),
      steps,
      options,
      async (names, mutations, flags) => {
        const files = names.map((name) => fixture(name).split("\n"));
        for (const [file, kind, at, pick] of mutations) {
          const lines = files[file % files.length];
          MUTATIONS[kind % MUTATIONS.length](lines, at % lines.length, pick);
        }
        for (const [i, name] of names.entries())
          writeFileSync(join(folder, name), files[i].join("\n"), "latin1");
        const [input, output] = [join(folder, names[0]), join(folder, "out")];
        const result = await reduce(input, { ...flags, output, jobs: 1 }).catch((error) => {
          if (!(error instanceof InputError)) throw error;
        });
        if (!result) return;
        reduced++;
        const { faults, after } = await verify(input, output, flags);
        expect(faults, files.map((lines) => lines.join("\n")).join("\n----\n")).toEqual([]);
        expect(after.elements).toBe(result.after.elements);
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: RUNS });
    expect(reduced).toBeGreaterThan(RUNS / 4);
  },
  120_000 + RUNS * 100,
);
