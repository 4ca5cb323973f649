// The build copies this over dist/cli/main.js. It runs the bundled command line from V8's code cache, which
// saves compiling it: a fifth of a small run. V8 ignores a cache that another version of it made.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";

const folder = fileURLToPath(new URL("../bundle", import.meta.url));
const requirePackage = createRequire(join(folder, "main.cjs"));
const chunks = new Map();

function load(name) {
  if (!name.startsWith("./")) return requirePackage(name);
  const filename = join(folder, name);
  if (!chunks.has(filename)) {
    const cachedData = existsSync(`${filename}.cache`) ? readFileSync(`${filename}.cache`) : undefined;
    const source = `(function (exports, require, module, __filename) {${readFileSync(filename, "utf8")}\n})`;
    const script = new Script(source, { filename, cachedData });
    const module = { exports: {} };
    chunks.set(filename, { script, module });
    script.runInThisContext()(module.exports, load, module, filename);
  }
  return chunks.get(filename).module.exports;
}

load("./main.cjs");

/** For the build, once a run has compiled what runs usually need. */
export function saveCaches() {
  for (const [filename, { script }] of chunks) writeFileSync(`${filename}.cache`, script.createCachedData());
}
