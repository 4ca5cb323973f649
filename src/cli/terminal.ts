import { readable } from "../report/text.js";

/** Controls, and the marks that reorder or break a line. */
const UNSAFE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/** Text from a user's file or command line, with nothing in it that a terminal would obey. */
export function printable(text: string): string {
  return readable(text).replace(UNSAFE, (character) => {
    const code = character.charCodeAt(0);
    return code < 256
      ? `\\x${code.toString(16).padStart(2, "0")}`
      : `\\u${code.toString(16).padStart(4, "0")}`;
  });
}

function joined(lines: readonly string[]): string {
  return lines.map((line) => `${printable(line)}\n`).join("");
}

/** Prints a command's result on standard output. */
export function print(lines: readonly string[]): void {
  process.stdout.write(joined(lines));
}

/** Prints a summary or a message on standard error. */
export function tell(lines: readonly string[]): void {
  process.stderr.write(joined(lines));
}

const MOST_WARNINGS = 20;

export function warn(warnings: readonly string[]): void {
  const lines = warnings.slice(0, MOST_WARNINGS);
  if (warnings.length > lines.length)
    lines.push(`and ${warnings.length - lines.length} more; the JSON report has all`);
  tell(lines.map((warning) => `warning: ${warning}`));
}

/** Rows in columns. `align` has an `l` or an `r` for each column. */
export function table(align: string, rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = [...align].map((_, i) =>
    cells.reduce((most, row) => Math.max(most, row[i]?.length ?? 0), 0),
  );
  const pad = (cell: string, i: number): string =>
    align[i] === "r" ? cell.padStart(widths[i]) : cell.padEnd(widths[i]);
  return cells.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd());
}

/** 12,345. Loading `Intl` would cost a tenth of a small run. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function percent(share: number): string {
  return `${Number((100 * share).toPrecision(3))}%`;
}

const PREFIXES = ["a", "f", "p", "n", "u", "m", "", "k", "M", "G", "T"];

/** 1.5e-12 and "s" give "1.5 ps". */
export function engineering(value: number, unit: string): string {
  const rounded = Number(value.toPrecision(3));
  if (rounded === 0 || !Number.isFinite(rounded)) return `${rounded} ${unit}`;
  const step = Math.max(-6, Math.min(4, Math.floor(Math.log10(Math.abs(rounded)) / 3)));
  return `${Number((rounded / 1000 ** step).toPrecision(3))} ${PREFIXES[step + 6]}${unit}`;
}

export function scoped(scope: string, name: string): string {
  return scope ? `${name} in ${scope}` : name;
}
