// Writes a seeded clock net as a SPICE subcircuit: an H-tree that feeds a mesh, with a stub to each sink.
// `node bench/generate-clock-mesh.js > fixtures/clock_mesh.sp`
const SIDE = 8;
const SINKS = 24;
const SECTIONS = 4;

let seed = 1;
function random() {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return seed / 2 ** 32;
}

const cards = [];
const vary = (value) => (value * (0.8 + 0.4 * random())).toPrecision(4);
const crossing = (x, y) => `m${x}_${y}`;

function wire(from, to, ohms, femtofarads) {
  for (let section = 1, at = from; section <= SECTIONS; section++) {
    const id = cards.length / 2 + 1;
    const next = section === SECTIONS ? to : `w${id}`;
    cards.push(
      `R${id} ${at} ${next} ${vary(ohms / SECTIONS)}`,
      `C${id} ${next} 0 ${vary(femtofarads / SECTIONS)}f`,
    );
    at = next;
  }
}

for (const [arm, x] of [2, SIDE - 3].entries()) {
  wire("clk", `h${arm}`, 6, 20);
  for (const y of [2, SIDE - 3]) wire(`h${arm}`, crossing(x, y), 10, 12);
}
for (let y = 0; y < SIDE; y++) {
  for (let x = 0; x < SIDE; x++) {
    if (x > 0) wire(crossing(x - 1, y), crossing(x, y), 8, 4);
    if (y > 0) wire(crossing(x, y - 1), crossing(x, y), 8, 4);
  }
}
const sinks = Array.from({ length: SINKS }, (_, i) => `ck${i}`);
for (const sink of sinks)
  wire(crossing(Math.floor(SIDE * random()), Math.floor(SIDE * random())), sink, 40, 3);

console.log(`* A generated clock net: an H-tree, a mesh of ${SIDE} by ${SIDE}, and ${SINKS} sinks`);
console.log([`.subckt clock_mesh clk ${sinks.join(" ")}`, ...cards, ".ends"].join("\n"));
