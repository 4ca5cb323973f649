// Times three extreme SPEF nets at a tenth of their size and at full size, to show that time grows in proportion.
//   node bench/extremes.js
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { seeded, writeAll } from "./generate-spef.js";
import { timedReduce } from "./timed.js";

const HEADER = '*SPEF "IEEE 1481-1999"\n*DESIGN "extreme"\n*C_UNIT 1 FF\n*R_UNIT 1 OHM\n';
const rows = (count, row) => Array.from({ length: count }, (_, i) => `${row(i + 1)}\n`).join("");

function* sinks(count) {
  const random = seeded(1);
  yield `${HEADER}*D_NET clk ${count / 5}\n*CONN\n*I root:Y O\n${rows(count, (i) => `*I f${i}:CK I`)}*CAP\n`;
  yield rows(count, (i) => `${2 * i - 1} clk:${i} 0.1\n${2 * i} f${i}:CK 0.1`);
  const above = (i) =>
    i === 1 ? "root:Y" : `clk:${random() < 0.7 ? i - 1 : 1 + Math.floor(random() * (i - 1))}`;
  yield `*RES\n${rows(count, (i) => `${2 * i - 1} ${above(i)} clk:${i} 2\n${2 * i} clk:${i} f${i}:CK 9`)}*END\n`;
}

/** A line of 1 kΩ and 1 pF to ground, with `more` among its capacitors. */
function* line(count, more = "") {
  const node = (i) => (i === 0 ? "u:Y" : i === count ? "v:A" : `w:${i}`);
  yield `${HEADER}*D_NET w 1000\n*CONN\n*I u:Y O\n*I v:A I\n*CAP\n`;
  yield rows(count, (i) => `${i} ${node(i)} ${1000 / count}`) + more;
  yield `*RES\n${rows(count, (i) => `${i} ${node(i - 1)} ${node(i)} ${1000 / count}`)}*END\n`;
}

function* neighbours(count) {
  yield* line(
    count + 1,
    rows(count, (i) => `${i} w:${i} n${i}:1 0.02`),
  );
  yield rows(
    count,
    (i) =>
      `*D_NET n${i} 0.22\n*CONN\n*I d${i}:Y O\n*I s${i}:A I\n*CAP\n1 n${i}:1 0.2\n2 n${i}:1 w:${i} 0.02\n` +
      `*RES\n1 d${i}:Y n${i}:1 5\n2 n${i}:1 s${i}:A 5\n*END`,
  );
}

const scratch = mkdtempSync(join(tmpdir(), "netshrink-bench-"));
try {
  const [input, output] = [join(scratch, "in.spef"), join(scratch, "out.spef")];
  const cases = {
    "a net's sinks": [sinks, 1e5],
    "resistors in a chain": [line, 1e6],
    "a net's neighbours": [neighbours, 1e5],
  };
  const table = Object.entries(cases).flatMap(([what, [generate, full]]) =>
    [full / 10, full].map((count) => {
      writeAll(input, generate(count));
      const { wall, mib, before, after } = timedReduce(input, { output });
      return {
        what,
        count,
        seconds: wall.toFixed(2),
        MiB: mib.toFixed(0),
        before: before.elements,
        after: after.elements,
      };
    }),
  );
  console.table(table);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
