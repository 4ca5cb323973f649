// The dense product at the heart of a large factorization. JavaScript has no vector instructions and checks
// every index, so this one loop is WebAssembly, assembled here from its mnemonics.

/** Each operand and the result hold up to so many rows, of up to so many numbers. */
export const SIDE = 96;
const ROW_BYTES = 8 * SIDE;
const AREA_BYTES = SIDE * ROW_BYTES;

export interface SimdProduct {
  /** Rows of `width` numbers, with no gaps. */
  readonly left: Float64Array;
  /** Rows of SIDE numbers, in these two. */
  readonly right: Float64Array;
  readonly result: Float64Array;
  /** result = left × right. It works in tiles of four by four, and may write past the sizes to fill one. */
  multiply(rows: number, width: number, columns: number): void;
}

type Code = number[];

/** LEB128 for a number that is not negative, in a form that is valid as signed and as unsigned. */
function leb(value: number): Code {
  return value < 64 ? [value] : [(value & 127) | 128, ...leb(value >> 7)];
}

const get = (local: number): Code => [0x20, local];
const set = (local: number, value: Code): Code => [...value, 0x21, local];
const int = (value: number): Code => [0x41, ...leb(value)];
const plus = (x: Code, y: Code): Code => [...x, ...y, 0x6a];
const times = (x: Code, y: Code): Code => [...x, ...y, 0x6c];
const loadPair = (at: Code, offset: number): Code => [...at, 0xfd, 0x00, 3, ...leb(offset)];
const loadTwice = (at: Code): Code => [...at, 0xfd, 0x0a, 3, 0];
const storePair = (at: Code, offset: number, pair: Code): Code => [
  ...at,
  ...pair,
  0xfd,
  0x0b,
  3,
  ...leb(offset),
];
const addProduct = (sum: Code, x: Code, y: Code): Code => [...sum, ...x, ...y, 0xfd, 0xf2, 1, 0xfd, 0xf0, 1];
const ZERO_PAIR: Code = [0xfd, 0x0c, ...new Array<number>(16).fill(0)];

/** counter = from; do { body } while ((counter += step) < end) */
function loop(counter: number, from: Code, step: number, end: Code, ...body: Code[]): Code {
  const advance = set(counter, plus(get(counter), int(step)));
  return [
    ...set(counter, from),
    0x03,
    0x40,
    ...body.flat(),
    ...advance,
    ...get(counter),
    ...end,
    0x49,
    0x0d,
    0,
    0x0b,
  ];
}

function multiplyCode(): Code {
  // Three parameters, six more integers, then eleven pairs of numbers.
  const [ROWS, WIDTH, COLUMNS, ROW, COLUMN, LEFT, LEFT_END, RIGHT, STRIDE, LOW, HIGH, FACTOR, SUMS] =
    Array(13).keys();
  const locals = [2, 6, 0x7f, 11, 0x7b];
  const tile = (each: (row: number, half: number, sum: number) => Code): Code =>
    [0, 1, 2, 3].flatMap((row) => [0, 1].flatMap((half) => each(row, half, SUMS + 2 * row + half)));
  const start = times(get(ROW), get(STRIDE));
  const target = plus(times(get(ROW), int(ROW_BYTES)), times(get(COLUMN), int(8)));
  const accumulate = loop(
    LEFT,
    start,
    8,
    get(LEFT_END),
    set(LOW, loadPair(get(RIGHT), AREA_BYTES)),
    set(HIGH, loadPair(get(RIGHT), AREA_BYTES + 16)),
    tile((row, half, sum) => [
      ...(half === 0 ? set(FACTOR, loadTwice(plus(get(LEFT), times(get(STRIDE), int(row))))) : []),
      ...set(sum, addProduct(get(sum), get(FACTOR), get(LOW + half))),
    ]),
    set(RIGHT, plus(get(RIGHT), int(ROW_BYTES))),
  );
  const oneTile = [
    set(LEFT_END, plus(start, get(STRIDE))),
    set(RIGHT, times(get(COLUMN), int(8))),
    tile((_row, _half, sum) => set(sum, ZERO_PAIR)),
    accumulate,
    tile((row, half, sum) => storePair(target, 2 * AREA_BYTES + row * ROW_BYTES + 16 * half, get(sum))),
  ];
  const allTiles = loop(ROW, int(0), 4, get(ROWS), loop(COLUMN, int(0), 4, get(COLUMNS), ...oneTile));
  return [...locals, ...set(STRIDE, times(get(WIDTH), int(8))), ...allTiles, 0x0b];
}

function moduleBytes(): Uint8Array {
  const sized = (code: Code): Code => [...leb(code.length), ...code];
  const name = (text: string): Code => sized([...Buffer.from(text)]);
  const header = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  const types = [1, ...sized([1, 0x60, 3, 0x7f, 0x7f, 0x7f, 0])];
  const functions = [3, ...sized([1, 0])];
  const memories = [5, ...sized([1, 0, Math.ceil((3 * AREA_BYTES) / 65536)])];
  const exports = [7, ...sized([2, ...name("multiply"), 0, 0, ...name("memory"), 2, 0])];
  const bodies = [10, ...sized([1, ...sized(multiplyCode())])];
  return Uint8Array.from([header, types, functions, memories, exports, bodies].flat());
}

/** The little that we use of it. Its types come only with those of the browser. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (
    module: object,
  ) => { exports: { memory: { buffer: ArrayBuffer }; multiply: SimdProduct["multiply"] } };
};

let product: SimdProduct | null | undefined;

/** Null where WebAssembly is switched off, or a limit on address space leaves it no room. */
export function simdProduct(): SimdProduct | null {
  if (product !== undefined) return product;
  try {
    const { memory, multiply } = new WebAssembly.Instance(new WebAssembly.Module(moduleBytes())).exports;
    const [left, right, result] = [0, 1, 2].map(
      (area) => new Float64Array(memory.buffer, area * AREA_BYTES, SIDE * SIDE),
    );
    product = { left, right, result, multiply };
  } catch {
    product = null;
  }
  return product;
}
