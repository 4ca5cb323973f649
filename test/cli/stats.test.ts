import { join } from "node:path";
import { expect, test } from "vitest";
import { stats } from "../../src/index.js";
import { folderWith } from "./run.js";

const DECK = `* two nets
.subckt pair a b c d
R1 a m 1k
R2 m b 1k
C1 m 0 3f
R3 c d 10
C2 b d 1f
.ends
`;

test("stats counts a deck whose figures are known", async () => {
  const result = await stats(join(folderWith({ deck: DECK }), "deck"));
  expect(result).toMatchObject({ format: "spice", netCount: 2, pins: 4 });
  expect(result.size).toMatchObject({
    nodes: 5,
    resistors: 3,
    groundCapacitors: 1,
    couplings: 1,
    elements: 5,
    bytes: DECK.length,
  });
  expect(result.couplingShare).toBeCloseTo(0.25, 12);
  expect(result.largestNets).toMatchObject([
    { scope: "pair", nodes: 3, pins: 2, elements: 4, resistance: 2000 },
    { scope: "pair", nodes: 2, pins: 2, elements: 2, resistance: 10 },
  ]);
  expect(result.largestNets[0].capacitance / 1e-15).toBeCloseTo(4, 12);
  // d has 10 ohm × 1 fF, b has 1 kohm × 1 fF, and m has 500 ohm × 3 fF.
  expect(result.timeConstants).toEqual([
    { from: 1e-14, nodes: 1, innerNodes: 0 },
    { from: 1e-12, nodes: 2, innerNodes: 1 },
  ]);
});
