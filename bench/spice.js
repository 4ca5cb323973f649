// Times the reduction of a generated flat SPICE netlist, by phase.
//   node bench/spice.js [megabytes = 100] [jobs = one a core]
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { reduce } from "../dist/index.js";

const [megabytes = 100, jobs] = process.argv.slice(2).map(Number);
const NODES = 24;
const SINKS = 3;

let seed = 1;
function random() {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return seed / 2 ** 32;
}

/** An inverter that drives a branching wire, which couples to the two before it. */
function netCards(net) {
  const node = (i, of = net) => `net${of}.n${i}`;
  const cards = [`M${net} ${node(0)} ${node(NODES - 1, Math.max(0, net - 1))} vss vss nch w=0.42u l=0.15u`];
  for (let i = 1; i < NODES; i++) {
    const parent = random() < 0.85 ? i - 1 : Math.floor(random() * i);
    cards.push(`R${net}_${i} ${node(parent)} ${node(i)} ${(0.5 + 20 * random()).toFixed(4)}`);
    cards.push(`C${net}_${i} ${node(i)} 0 ${(0.01 + 0.1 * random()).toFixed(5)}f`);
    if (net < 2 || random() > 0.4) continue;
    cards.push(`CC${net}_${i} ${node(i)} ${node(i, net - 1 - (i & 1))} ${(0.03 * random()).toFixed(5)}f`);
  }
  for (let sink = 1; sink < SINKS; sink++) {
    cards.push(`M${net}_${sink} vdd ${node(NODES - 1 - 5 * sink)} vdd vdd pch w=1u l=0.15u`);
  }
  return `${cards.join("\n")}\n`;
}

const folder = mkdtempSync(join(tmpdir(), "netshrink-bench-"));
try {
  const input = join(folder, "flat.sp");
  const file = openSync(input, "w");
  let size = writeSync(file, "* a generated flat netlist\n");
  for (let net = 0; size < megabytes * 1e6; net++) size += writeSync(file, netCards(net));
  closeSync(file);

  const cpu = process.cpuUsage();
  const { before, after, seconds, phases } = await reduce(input, { output: join(folder, "small.sp"), jobs });
  console.log(`${(size / 1e6).toFixed(0)} MB, ${before.elements} elements to ${after.elements}`);
  console.log(`${seconds.toFixed(1)} s, ${(size / 1e6 / seconds).toFixed(1)} MB/s`);
  console.log(`${(process.cpuUsage(cpu).user / 1e6).toFixed(1)} s of user time`);
  console.log(`${(process.resourceUsage().maxRSS / 1024).toFixed(0)} MiB at the peak`);
  for (const [phase, time] of Object.entries(phases)) console.log(`  ${phase} ${time.toFixed(1)} s`);
} finally {
  rmSync(folder, { recursive: true });
}
