import { expect, test } from "vitest";
import { GROUND, Network } from "../../src/network/network.js";
import { runDeck, spiceCards } from "./ngspice.js";

function lowPass() {
  const network = new Network(2);
  network.resistors.add(0, 1, 1000);
  network.capacitors.add(1, GROUND, 1e-9);
  return spiceCards(network);
}

test("an RC low pass is at its corner", async () => {
  const corner = 1e6 / (2 * Math.PI);
  const waves = await runDeck(`t\n${lowPass()}\nV1 n0 0 dc 0 ac 1\n.ac lin 1 ${corner} ${corner}\n.end`);
  const [{ re, im }] = waves.complex("v(n1)");
  expect(re).toBeCloseTo(0.5, 6);
  expect(im).toBeCloseTo(-0.5, 6);
});

test("a deck that ngspice rejects is an error, and the next one runs", async () => {
  await expect(runDeck("t\nX1 a b missing\n.op\n.end")).rejects.toThrow(/ngspice/);
  const waves = await runDeck(`t\n${lowPass()}\nV1 n0 0 2\n.op\n.end`);
  expect(waves.real("v(n1)")[0]).toBeCloseTo(2, 6);
});
