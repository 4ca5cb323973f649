// Times `reduce` beside `gzip -1`, with the time of each phase and the peak memory.
//   npm run bench                       generated designs of about 11 and 110 MB
//   npm run bench -- --megabytes 110    … of 110 and 1,100 MB
//   npm run bench -- FOLDER             each netlist in the folder
// --jobs N sets the threads, and --runs N the runs of which the median is shown (3).
import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { spefDesign, writeAll } from "./generate-spef.js";
import { commandSeconds, median, secondsOf, timedReduce } from "./timed.js";

const NETS_PER_MEGABYTE = 900;
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    megabytes: { type: "string", default: "11" },
    jobs: { type: "string" },
    runs: { type: "string", default: "3" },
  },
});
const scratch = mkdtempSync(join(tmpdir(), "netshrink-bench-"));
const output = join(scratch, "reduced");

function generated(nets) {
  const path = join(scratch, `${nets}-nets.spef`);
  writeAll(path, spefDesign(nets));
  return path;
}

function report(path) {
  const runs = Array.from({ length: Number(values.runs) }, () => ({
    ...timedReduce(path, { output, jobs: values.jobs && Number(values.jobs) }),
    gzip: secondsOf("gzip", ["-1", "-c", "-f", path]),
  }));
  const middle = (pick) => median(runs.map(pick));
  const { before, after, phases } = runs[0];
  const seconds = middle((run) => run.wall);
  console.log(`\n${basename(path)}: ${(before.bytes / 1e6).toFixed(1)} MB, ${before.elements} elements`);
  console.table({
    seconds: seconds.toFixed(2),
    "gzip -1, seconds": middle((run) => run.gzip).toFixed(2),
    "times gzip": middle((run) => run.wall / run.gzip).toFixed(2),
    "MB/s": (before.bytes / 1e6 / seconds).toFixed(1),
    "million elements/s": (before.elements / 1e6 / seconds).toFixed(2),
    "peak MiB": Math.max(...runs.map((run) => run.mib)).toFixed(0),
    "elements left": (after.elements / before.elements).toFixed(3),
    ...Object.fromEntries(
      Object.keys(phases).map((phase) => [
        `  ${phase}, seconds`,
        middle((run) => run.phases[phase]).toFixed(2),
      ]),
    ),
  });
}

try {
  console.log(
    `${availableParallelism()} cores of ${cpus()[0]?.model}, jobs: ${values.jobs ?? "default"}, Node ${process.versions.node}`,
  );
  if (positionals.length > 0) {
    const files = positionals.flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
    for (const path of files.filter((file) => statSync(file).isFile())) {
      try {
        report(path);
      } catch {
        console.log(`\n${basename(path)}: not a netlist that can be reduced`);
      }
    }
  } else {
    const small = generated(48);
    const seconds = Array.from({ length: 9 }, () => commandSeconds(["reduce", small, "-o", output]));
    console.log(`A file of 48 nets, from start to finish: ${median(seconds).toFixed(3)} s`);
    for (const scale of [1, 10]) report(generated(Math.round(scale * values.megabytes * NETS_PER_MEGABYTE)));
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
