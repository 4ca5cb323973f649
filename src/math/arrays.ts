// Small typed arrays are cut from a shared slab, as Node cuts Buffers: a chip has millions of nets
// of a few nodes, and a backing store for each of their arrays would cost more than the arithmetic.
// All start as zeros. Copy one with `slice()` before it goes to another thread.
const SLAB_BYTES = 1 << 16;
const LARGEST_CUT = SLAB_BYTES >> 3;

let slab = new ArrayBuffer(SLAB_BYTES);
let used = 0;

function cut(byteLength: number): number {
  if (used + byteLength > SLAB_BYTES) {
    slab = new ArrayBuffer(SLAB_BYTES);
    used = 0;
  }
  const offset = used;
  used += (byteLength + 7) & ~7;
  return offset;
}

// Even a view costs as much as a small net's arithmetic. So within `recycling`, short arrays are handed out
// again from one net to the next.
const LONGEST_RECYCLED = 160;
const MOST_OF_A_LENGTH = 96;

/** The arrays of one type, by length, and how many of each length are out in this round. */
class Shelves<T> {
  readonly arrays: T[][] = Array.from({ length: LONGEST_RECYCLED + 1 }, () => []);
  private readonly out = new Int32Array(LONGEST_RECYCLED + 1);
  private readonly roundOf = new Int32Array(LONGEST_RECYCLED + 1);

  /** The place on the shelf of the next array of this length, or −1 if it is not to be recycled. */
  next(length: number): number {
    if (!isRecycling || length > LONGEST_RECYCLED) return -1;
    if (this.roundOf[length] !== round) {
      this.roundOf[length] = round;
      this.out[length] = 0;
    }
    return this.out[length] < MOST_OF_A_LENGTH ? this.out[length]++ : -1;
  }
}

const floatShelves = new Shelves<Float64Array>();
const intShelves = new Shelves<Int32Array>();
const byteShelves = new Shelves<Uint8Array>();
let isRecycling = false;
let round = 0;

/** Runs `work`, after which no array that it got from `floats`, `ints` or `bytes` may be used. */
export function recycling(work: () => void): void {
  isRecycling = true;
  round++;
  try {
    work();
  } finally {
    isRecycling = false;
  }
}

export function floats(length: number): Float64Array {
  const place = floatShelves.next(length);
  if (place < 0) {
    if (length * 8 > LARGEST_CUT) return new Float64Array(length);
    const offset = cut(length * 8);
    return new Float64Array(slab, offset, length);
  }
  const shelf = floatShelves.arrays[length];
  if (place === shelf.length) shelf.push(new Float64Array(length));
  const array = shelf[place];
  for (let i = 0; i < length; i++) array[i] = 0;
  return array;
}

export function ints(length: number): Int32Array {
  const place = intShelves.next(length);
  if (place < 0) {
    if (length * 4 > LARGEST_CUT) return new Int32Array(length);
    const offset = cut(length * 4);
    return new Int32Array(slab, offset, length);
  }
  const shelf = intShelves.arrays[length];
  if (place === shelf.length) shelf.push(new Int32Array(length));
  const array = shelf[place];
  for (let i = 0; i < length; i++) array[i] = 0;
  return array;
}

export function bytes(length: number): Uint8Array {
  const place = byteShelves.next(length);
  if (place < 0) {
    if (length > LARGEST_CUT) return new Uint8Array(length);
    const offset = cut(length);
    return new Uint8Array(slab, offset, length);
  }
  const shelf = byteShelves.arrays[length];
  if (place === shelf.length) shelf.push(new Uint8Array(length));
  const array = shelf[place];
  for (let i = 0; i < length; i++) array[i] = 0;
  return array;
}

/** 0, 1, …, length − 1 */
export function identity(length: number): Int32Array {
  const indices = ints(length);
  for (let i = 0; i < length; i++) indices[i] = i;
  return indices;
}

// Memory that every thread sees. Pages that are never written cost nothing.
export function sharedFloats(length: number): Float64Array {
  return new Float64Array(new SharedArrayBuffer(8 * length));
}

export function sharedSingles(length: number): Float32Array {
  return new Float32Array(new SharedArrayBuffer(4 * length));
}

export function sharedInts(length: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * length));
}

export function sharedBytes(length: number): Uint8Array {
  return new Uint8Array(new SharedArrayBuffer(length));
}

/** For a new table that is read before it is written: each of its pages would otherwise fault twice. */
export function touched(table: Int32Array): Int32Array {
  for (let i = 0; i < table.length; i += 1024) table[i] = 0;
  return table;
}

type Typed = Float64Array | Float32Array | Int32Array | Uint32Array | Uint8Array;

/** The array itself if it holds `length` items, or else a copy with room to spare. */
export function withRoom<T extends Typed>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (size: number) => T)(Math.max(length, 2 * array.length, 8));
  larger.set(array);
  return larger;
}
