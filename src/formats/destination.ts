import {
  accessSync,
  type BigIntStats,
  constants,
  fstatSync,
  lstatSync,
  readlinkSync,
  realpathSync,
  statSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { InputError, UsageError } from "../errors.js";
import { fileFault } from "./file-fault.js";

/** Names for a descriptor that is open already. Whatever lies behind one is not ours to replace. */
const DESCRIPTOR = /^\/(dev\/(stderr|fd\/\d+)|proc\/self\/fd\/\d+)$/;

export function isStandardOutput(path: string): boolean {
  return path === "-" || path === "/dev/stdout" || path === "/dev/fd/1";
}

/** The file that writing to `path` would reach, which need not exist yet. */
function realTarget(path: string): string {
  let target = path;
  while (lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) {
    const link = readlinkSync(target);
    target = isAbsolute(link) ? link : dirname(target) + sep + link;
  }
  return join(realpathSync.native(dirname(target)), basename(target));
}

/** The regular file to create or replace for `path`, or undefined for a pipe or device, which is written as it is. */
export function replaceableFile(path: string): string | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (path === "" || path.endsWith(sep) || stats?.isDirectory()) {
      throw new InputError(path || '""', 0, "cannot write it: it is a folder", "Name a file");
    }
    if (stats) accessSync(path, constants.W_OK);
    if (DESCRIPTOR.test(path) || (stats && !stats.isFile())) return undefined;
    const target = realTarget(path);
    accessSync(dirname(target), constants.W_OK);
    return target;
  } catch (error) {
    throw fileFault(error, path, "write it");
  }
}

/** What is equal for any two paths or links to one file. A device such as /dev/null has none. */
function identity(stats: BigIntStats): string | undefined {
  return stats.isCharacterDevice() || stats.isSocket() ? undefined : `${stats.dev}:${stats.ino}`;
}

function inputIdentity(path: string): string | undefined {
  try {
    return identity(path === "-" ? fstatSync(0, { bigint: true }) : statSync(path, { bigint: true }));
  } catch {
    // Whoever opens the input says what is wrong with it.
    return undefined;
  }
}

function outputIdentity(path: string): string | undefined {
  if (isStandardOutput(path)) return identity(fstatSync(1, { bigint: true })) ?? "-";
  const file = replaceableFile(path);
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats ? identity(stats) : file;
}

/** Refuses outputs that cannot be written, or that would land on an input or on each other. */
export function refuseClashes(
  inputs: Iterable<string>,
  outputs: readonly (readonly [role: string, path: string | undefined])[],
): void {
  const taken = new Map<string | undefined, string>();
  for (const path of inputs) taken.set(inputIdentity(path), path === "-" ? "the input" : `the input ${path}`);
  for (const [role, path] of outputs) {
    const key = path === undefined ? undefined : outputIdentity(path);
    if (path === undefined || key === undefined) continue;
    const label = `${role} ${isStandardOutput(path) ? "(standard output)" : path}`;
    const other = taken.get(key);
    if (other) throw new UsageError(`${label} is the same file as ${other}. Give it a name of its own.`);
    taken.set(key, label);
  }
}
