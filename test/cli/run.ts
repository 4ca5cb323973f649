import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const BIN = join(ROOT, "bin/netshrink.js");

/** A folder with these files in it, which goes when the test ends. */
export function folderWith(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), "netshrink-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** Runs a bash script in `folder`, with the built `netshrink` as a command. */
export function shell(folder: string, script: string) {
  const prelude = `set -o pipefail; netshrink() { "$NODE" "$BIN" "$@"; }\n`;
  const env = { ...process.env, NODE: process.execPath, BIN };
  return spawnSync("bash", ["-c", prelude + script], {
    cwd: folder,
    env,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
}

/** Nets of a driver, a line of 10 ohm and 0.1 fF sections, and a sink. */
export function spefLines(nets: number, sections = 20) {
  const text = [
    '*SPEF "IEEE 1481-1998"',
    '*DESIGN "lines"',
    "*DIVIDER /",
    "*DELIMITER :",
    "*BUS_DELIMITER [ ]",
  ];
  text.push("*T_UNIT 1 NS", "*C_UNIT 1 FF", "*R_UNIT 1 OHM", "*L_UNIT 1 HENRY", "");
  for (let net = 0; net < nets; net++) {
    const node = (i: number) => (i === 0 ? `d${net}:Z` : i === sections ? `s${net}:A` : `n${net}:${i}`);
    text.push(
      `*D_NET n${net} ${sections / 10}`,
      "*CONN",
      `*I ${node(0)} O`,
      `*I ${node(sections)} I`,
      "*CAP",
    );
    for (let i = 1; i <= sections; i++) text.push(`${i} ${node(i)} 0.1`);
    text.push("*RES");
    for (let i = 1; i <= sections; i++) text.push(`${i} ${node(i - 1)} ${node(i)} 10`);
    text.push("*END", "");
  }
  return text.join("\n");
}

/** The same line in a subcircuit, which ends on a transistor's gate. */
export function spiceLine(sections = 20) {
  const text = ["* line", ".subckt stage in out"];
  for (let i = 1; i <= sections; i++)
    text.push(`R${i} ${i === 1 ? "in" : `n${i - 1}`} n${i} 10`, `C${i} n${i} 0 0.1f`);
  return [...text, `M1 out n${sections} 0 0 nch w=1u l=0.1u`, ".ends", ""].join("\n");
}
