/** A fault that the user can mend. The command line prints its message alone and exits 2. */
export class UsageError extends Error {
  override readonly name: string = "UsageError";
}

/** A fault in a file that the user gave us. `line` counts from 1; 0 means the file as a whole. */
export class InputError extends UsageError {
  override readonly name: string = "InputError";

  constructor(
    readonly file: string,
    readonly line: number,
    readonly problem: string,
    readonly remedy: string,
  ) {
    super(`${file}${line > 0 ? `:${line}` : ""}: ${problem}. ${remedy}.`);
  }
}
