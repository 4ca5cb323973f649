import { ints } from "./arrays.js";

/** Indices grouped by a key: those of key k are `items[start[k]]` … `items[start[k + 1] − 1]`. */
export class Buckets {
  readonly start: Int32Array;
  readonly items: Int32Array;

  /** Files 0 … itemCount − 1 in order. An item with a negative key is left out. */
  constructor(
    readonly count: number,
    itemCount: number,
    keyOf: (item: number) => number,
  ) {
    const keys = ints(itemCount);
    const start = ints(count + 1);
    for (let item = 0; item < itemCount; item++) {
      keys[item] = keyOf(item);
      if (keys[item] >= 0) start[keys[item]]++;
    }
    for (let key = 0; key < count; key++) start[key + 1] += start[key];
    this.items = ints(start[count]);
    for (let item = itemCount - 1; item >= 0; item--)
      if (keys[item] >= 0) this.items[--start[keys[item]]] = item;
    this.start = start;
  }

  of(key: number): Int32Array {
    return this.items.subarray(this.start[key], this.start[key + 1]);
  }

  sizeOf(key: number): number {
    return this.start[key + 1] - this.start[key];
  }
}
