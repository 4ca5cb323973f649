import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const BIN = fileURLToPath(new URL("../bin/netshrink.js", import.meta.url));
const ENTRY = new URL("../dist/index.js", import.meta.url).href;

/** Wall seconds of a command whose output is thrown away. */
export function secondsOf(command, args) {
  const start = performance.now();
  const { status, stderr } = spawnSync(command, args, { stdio: ["ignore", "ignore", "pipe"] });
  if (status !== 0) throw new Error(`${command} failed: ${stderr}`);
  return (performance.now() - start) / 1000;
}

export function commandSeconds(args) {
  return secondsOf(process.execPath, [BIN, ...args]);
}

/** Reduces a file in a process of its own. Adds that process's wall seconds and peak MiB to the result. */
export function timedReduce(input, options) {
  const script = `import(${JSON.stringify(ENTRY)}).then(async ({ reduce }) => {
    const result = await reduce(${JSON.stringify(input)}, ${JSON.stringify(options)});
    console.log(JSON.stringify({ ...result, mib: process.resourceUsage().maxRSS / 1024 }));
  });`;
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, ["-"], { input: script, encoding: "utf8" });
  if (status !== 0) throw new Error(`${input} failed: ${stderr}`);
  return { ...JSON.parse(stdout), wall: (performance.now() - start) / 1000 };
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
