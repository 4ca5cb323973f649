// Reduces a generated power grid, and prints sizes, errors, time and peak memory.
//   node bench/grid.js               a million nodes at the operating point
//   node bench/grid.js 60 tran 5    60 rails over a .tran at 5%, and ngspice's time on both if it is installed
import { spawnSync } from "node:child_process";
import { createWriteStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { reduce } from "../dist/index.js";
import { gridLines } from "./generate-grid.js";

const side = Number(process.argv[2] ?? 884);
const transient = process.argv[3] === "tran";
const tolerance = Number(process.argv[4] ?? 1) / 100;
const percent = (share) => `${(100 * share).toPrecision(3)}%`;

function* blocks() {
  let block = "";
  for (const line of gridLines(side, transient)) {
    block += `${line}\n`;
    if (block.length < 1 << 16) continue;
    yield block;
    block = "";
  }
  yield block;
}

function secondsInNgspice(deck) {
  const start = performance.now();
  const { status } = spawnSync("ngspice", ["-b", deck], { stdio: "ignore" });
  return status === 0 ? (performance.now() - start) / 1000 : undefined;
}

const folder = mkdtempSync(join(tmpdir(), "netshrink-bench-"));
try {
  const [input, output] = [join(folder, "grid.sp"), join(folder, "small.sp")];
  await pipeline(blocks, createWriteStream(input));
  const start = process.cpuUsage();
  const { before, after, grid, seconds, phases } = await reduce(input, {
    powerGrid: true,
    tolerance,
    output,
  });
  const { user, system } = process.cpuUsage(start);
  for (const key of ["nodes", "elements"]) {
    console.log(`${key}: ${before[key]} -> ${after[key]}, ${percent(1 - after[key] / before[key])} removed`);
  }
  console.log(
    `error ${percent(grid.error)}, hot spots ${percent(grid.hotSpotError)}, other loads ${percent(grid.otherLoadsError)}`,
  );
  console.log(
    Object.entries(phases)
      .map(([phase, time]) => `${phase} ${time.toFixed(1)} s`)
      .join(", "),
  );
  const gibibytes = process.resourceUsage().maxRSS / 2 ** 20;
  console.log(
    `${seconds.toFixed(1)} s, ${((user + system) / 1e6).toFixed(1)} s of CPU, ${gibibytes.toFixed(2)} GiB at most`,
  );
  const [slow, fast] = transient ? [input, output].map(secondsInNgspice) : [];
  if (slow && fast)
    console.log(
      `ngspice: ${slow.toFixed(2)} s -> ${fast.toFixed(2)} s, ${(slow / fast).toFixed(1)} times as fast`,
    );
} finally {
  rmSync(folder, { recursive: true });
}
