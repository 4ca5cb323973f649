import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { InputError, reduce, verify } from "../../src/index.js";
import { folderWith, shell, spefLines, spiceLine } from "./run.js";

const SPEF = spefLines(3);
const SPICE = spiceLine();

async function reduced(content: string | Uint8Array) {
  const folder = folderWith({ in: content });
  const [input, output] = [join(folder, "in"), join(folder, "out")];
  const { after, worst } = await reduce(input, { output });
  return {
    counts: { ...after, bytes: 0 },
    error: worst?.error,
    faults: (await verify(input, output)).faults,
  };
}

describe.each([
  ["SPEF", SPEF, "//"],
  ["SPICE", SPICE, "*"],
])("%s reduces as a clean file does", (_, text, comment) => {
  test.each([
    ["with CRLF", text.replaceAll("\n", "\r\n")],
    ["with CR alone", text.replaceAll("\n", "\r")],
    ["from PowerShell", Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")],
    ["with Latin-1 in a comment", Buffer.from(`${comment} 5 \xb5m, \xa9 \xff\n${text}`, "latin1")],
    ["in upper case", text.toUpperCase()],
    ["in lower case", text.toLowerCase()],
    ["with tabs", text.replaceAll(" ", "\t")],
    ["with blank lines", `\n${text.replaceAll("\n", "\n \n")}`],
    ["under a banner", `Extracted by a tool, release 4\n${text}`],
    ["with no final newline", text.trimEnd()],
  ])("%s", async (_, content) => {
    expect(await reduced(content)).toEqual({ ...(await reduced(text)), faults: [] });
  });
});

test.each([
  ["a SPEF cut inside a net", SPEF.slice(0, -30), /END|cut|ends/],
  ["a decimal comma in SPEF", SPEF.replace(" 0.1\n", " 0,1\n"), /comma/],
  ["a decimal comma in SPICE", SPICE.replace("0.1f", "0,1f"), /comma/],
  ["NaN in SPEF", SPEF.replace(" 0.1\n", " NaN\n"), /NaN/i],
  ["NaN in SPICE", SPICE.replace("0.1f", "nan"), /NaN/i],
  ["an infinite value in SPEF", SPEF.replace(" 10\n", " 1e999\n"), /1e999|finite/],
  ["an infinite value in SPICE", SPICE.replace(" 10\n", " 1e999\n"), /1e999|finite/],
  ["an unknown unit", SPEF.replace("1 FF", "1 XF"), /XF/],
  ["an undefined name index", SPEF.replace("*D_NET n1", "*D_NET *7"), /\*7/],
  ["a .subckt with no .ends", SPICE.replace(".ends", ""), /\.ends/],
  ["an include of itself", `${SPICE}.include in\n`, /itself/],
])("%s is refused with its line, and the old output stays", async (_, content, cause) => {
  const folder = folderWith({ in: content, out: "old" });
  const error = await reduce(join(folder, "in"), { output: join(folder, "out") }).catch((reason) => reason);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(cause);
  expect(error.line).toBeGreaterThan(0);
  expect(readFileSync(join(folder, "out"), "utf8")).toBe("old");
  expect(readdirSync(folder)).toEqual(["in", "out"]);
});

test("a worker that dies fails the run", () => {
  const dies = `if (!require("node:worker_threads").isMainThread) require("node:fs").readSync = () => process.exit(1);
    require("node:module").syncBuiltinESMExports();`;
  const folder = folderWith({ in: spefLines(12_000), "dies.cjs": dies });
  const run = shell(folder, "NODE_OPTIONS='--require ./dies.cjs' netshrink reduce in -o out --jobs 2");
  expect(run.status).toBe(3);
  expect(run.stderr).toContain("worker");
  expect(readdirSync(folder)).toEqual(["dies.cjs", "in"]);
});
