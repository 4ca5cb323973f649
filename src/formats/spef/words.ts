// Where a word ends when no blank says so. The fast loops of the lexer and the name reader stop at the
// few bytes that matter here.

const SPACE = 32;
const QUOTE = 34;
const STAR = 42;
const POINT = 46;
const SLASH = 47;
const ZERO = 48;
const NINE = 57;
const COLON = 58;
const BACKSLASH = 92;
const BAR = 124;

/** A number, a string, a keyword or a direction. */
const NO_NAME = /^([-+.\d][-+.:\de]*|".*"|\*[a-z_]+|[iob])$/i;

/** What `*DIVIDER` and `*DELIMITER` may be. */
export function isDivider(byte: number): boolean {
  return byte === COLON || byte === SLASH || byte === POINT || byte === BAR;
}

/** Whether a mark is just a part of its word, and no start of a string, an index or a comment. */
export function isPlain(bytes: Uint8Array, at: number): boolean {
  const byte = bytes[at];
  if (byte === QUOTE || byte === STAR) return false;
  return byte !== SLASH || (bytes[at + 1] !== SLASH && bytes[at + 1] !== STAR);
}

/** A path may hold two dividers in a row, and an index may follow a divider. Neither opens a comment. */
function opensComment(bytes: Buffer, start: number, at: number): boolean {
  if (NO_NAME.test(bytes.toString("latin1", start, at))) return true;
  const next = bytes[at + 2];
  return bytes[at + 1] === STAR ? next < ZERO || next > NINE : bytes[start] === STAR || next <= SPACE;
}

/** The quote that closes the string at `open`, or `open` if its line has none. */
function closingQuote(bytes: Buffer, open: number): number {
  for (let at = open + 1; bytes[at] >= SPACE || bytes[at] === 9; at++) {
    if (bytes[at] === QUOTE) return at;
    if (bytes[at] === BACKSLASH && bytes[at + 1] >= SPACE) at++;
  }
  return open;
}

/** The end of the word at `start`: past the blanks of its quoted parts, and before a comment that touches it. */
export function wordEnd(bytes: Buffer, start: number): number {
  let at = start;
  for (; bytes[at] > SPACE; at++) {
    const byte = bytes[at];
    if (byte === BACKSLASH && bytes[at + 1] > SPACE) at++;
    else if (byte === QUOTE && (at === start || isDivider(bytes[at - 1]))) at = closingQuote(bytes, at);
    else if (byte === SLASH && at > start && !isPlain(bytes, at) && opensComment(bytes, start, at)) break;
  }
  return at;
}
