import { ints } from "./arrays.js";

/** An undirected graph: the neighbours of v are `neighbour[start[v]]` … `neighbour[start[v + 1] − 1]`. */
export interface Adjacency {
  readonly size: number;
  readonly start: Int32Array;
  readonly neighbour: Int32Array;
}

/** Lists each pair once from either side. Edges to ground (a negative end) and self-loops are left out. */
export function adjacencyOf(size: number, a: Int32Array, b: Int32Array, count: number): Adjacency {
  const start = ints(size + 1);
  for (let i = 0; i < count; i++) {
    if (a[i] < 0 || b[i] < 0 || a[i] === b[i]) continue;
    start[a[i]]++;
    start[b[i]]++;
  }
  for (let v = 0; v < size; v++) start[v + 1] += start[v];
  const neighbour = ints(start[size]);
  for (let i = count - 1; i >= 0; i--) {
    if (a[i] < 0 || b[i] < 0 || a[i] === b[i]) continue;
    neighbour[--start[a[i]]] = b[i];
    neighbour[--start[b[i]]] = a[i];
  }
  const seenFrom = ints(size);
  let kept = 0;
  for (let v = 0; v < size; v++) {
    const from = start[v];
    start[v] = kept;
    for (let p = from; p < start[v + 1]; p++) {
      if (seenFrom[neighbour[p]] === v + 1) continue;
      seenFrom[neighbour[p]] = v + 1;
      neighbour[kept++] = neighbour[p];
    }
  }
  start[size] = kept;
  return { size, start, neighbour };
}
