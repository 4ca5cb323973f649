// Reduces generated square meshes with 100 pins through the command line, check included.
//   node bench/mesh.js [--rc] [side…]
// The sides default to 316 and 1000: a tenth of a million nodes, and a million. --rc adds 1 pF in all.
import { spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const BIN = fileURLToPath(new URL("../bin/netshrink.js", import.meta.url));
const PINS = 100;
const TOTAL_FARADS = 1e-12;
const PRINT_USAGE = `data:text/javascript,import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => console.log(JSON.stringify(process.resourceUsage())));`;

function writeMesh(path, side, totalFarads) {
  let seed = 1;
  const random = () => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return seed / 2 ** 32;
  };
  const pins = new Set();
  while (pins.size < PINS) pins.add(`n${Math.floor(random() * side * side)}`);
  const file = openSync(path, "w");
  writeSync(file, `* a generated mesh\n.subckt mesh ${[...pins].join(" ")}\n`);
  for (let row = 0; row < side; row++) {
    let cards = "";
    for (let v = row * side; v < (row + 1) * side; v++) {
      if (v % side > 0) cards += `Rx${v} n${v - 1} n${v} ${(1 + random()).toFixed(4)}\n`;
      if (row > 0) cards += `Ry${v} n${v - side} n${v} ${(1 + random()).toFixed(4)}\n`;
      if (totalFarads > 0) cards += `C${v} n${v} 0 ${(totalFarads / side ** 2).toPrecision(4)}\n`;
    }
    writeSync(file, cards);
  }
  writeSync(file, ".ends\n");
  closeSync(file);
}

function run(folder, side, totalFarads) {
  const [input, output, report] = ["mesh.sp", "small.sp", "report.json"].map((name) => join(folder, name));
  writeMesh(input, side, totalFarads);
  const start = performance.now();
  const flags = ["-o", output, "--report", report, "--quiet"];
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ["--import", PRINT_USAGE, BIN, "reduce", input, ...flags],
    {
      encoding: "utf8",
    },
  );
  if (status !== 0) throw new Error(stderr);
  const seconds = (performance.now() - start) / 1000;
  const { userCPUTime, maxRSS } = JSON.parse(stdout);
  const { before, after } = JSON.parse(readFileSync(report, "utf8"));
  const figures = [seconds.toFixed(1), (userCPUTime / 1e6).toFixed(1), (maxRSS / 1024).toFixed(0)];
  return [totalFarads > 0 ? "RC" : "R", before.nodes, before.elements, after.elements, ...figures];
}

const { values, positionals } = parseArgs({ options: { rc: { type: "boolean" } }, allowPositionals: true });
const sides = positionals.length > 0 ? positionals.map(Number) : [316, 1000];
const folder = mkdtempSync(join(tmpdir(), "netshrink-mesh-"));
try {
  console.log("| Mesh | Nodes | Elements | Left | Seconds | User seconds | Peak MiB |");
  console.log("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
  const totalFarads = values.rc ? TOTAL_FARADS : 0;
  for (const side of sides) console.log(`| ${run(folder, side, totalFarads).join(" | ")} |`);
} finally {
  rmSync(folder, { recursive: true });
}
