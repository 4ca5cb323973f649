// The size and cost of the HTML page for a generated SPEF design.
//   node bench/page.js [nets = 20000]
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { reduce } from "../dist/index.js";
import { spefDesign, writeAll } from "./generate-spef.js";

const nets = Number(process.argv[2] ?? 20_000);
const folder = mkdtempSync(join(tmpdir(), "netshrink-bench-"));
const [input, output, html] = ["design.spef", "small.spef", "page.html"].map((name) => join(folder, name));
const megabytes = (path) => `${(statSync(path).size / 1e6).toFixed(2)} MB`;
try {
  writeAll(input, spefDesign(nets));
  const start = performance.now();
  const { seconds } = await reduce(input, { output, html });
  const extra = (performance.now() - start) / 1000 - seconds;
  console.log(`${nets} nets in ${megabytes(input)}: reduced in ${seconds.toFixed(1)} s`);
  console.log(`page of ${megabytes(html)} in ${extra.toFixed(1)} s more`);
  console.log(`peak memory ${process.resourceUsage().maxRSS >> 10} MiB`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
