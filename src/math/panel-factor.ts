// Left-looking supernodal LDLᵀ (Ng and Peyton), in the terms of a circuit. Eliminating node k, with
// weights w to later nodes and a shunt s, is the star–mesh transform:
//
//   pivot d = s + Σ w[i]      share l[i] = w[i] / d      w[i][j] += l[i] d l[j]      s[i] += l[i] s
//
// With positive weights nothing is subtracted (Grassmann, Taksar and Heyman), so no digits are lost.
import { floats, ints } from "./arrays.js";
import { MAX_PANEL_WIDTH, type Panels, type SparsePattern } from "./sparse-pattern.js";

export type Values = ArrayLike<number>;

const NONE = -1;

// The rows of one panel that fall in the columns of a later one, times the pivots, and those columns.
const scaled = new Float64Array(4 * MAX_PANEL_WIDTH * MAX_PANEL_WIDTH);
const targetColumn = new Int32Array(2 * MAX_PANEL_WIDTH);

/** A factorization under way. A complex number takes two places in each array: real, imaginary. */
export abstract class PanelFactor {
  /** Weights, which become shares. */
  readonly entries: Float64Array;
  /** By position: shunts, which become pivots. */
  readonly pivots: Float64Array;

  constructor(
    protected readonly panels: Panels,
    size: number,
    private readonly parts: 1 | 2,
  ) {
    this.entries = floats(parts * panels.firstEntry[panels.count]);
    this.pivots = floats(parts * size);
  }

  /** Turns a panel's weights into shares and its shunts into pivots, and passes the shunts on. */
  protected abstract finishPanel(panel: number): void;

  /** Takes in one part of the matrix: 0 is the real one, 1 the imaginary. */
  protected scatter(
    { size, order, slot, count }: SparsePattern,
    weight: Values,
    shunt: Values,
    part: number,
  ): void {
    const { entries, pivots, parts } = this;
    for (let k = 0; k < size; k++) pivots[parts * k + part] = shunt[order[k]];
    for (let i = 0; i < count; i++) {
      if (slot[i] >= 0) entries[parts * slot[i] + part] += weight[i];
      else if (slot[i] < -1) pivots[parts * (-2 - slot[i]) + part] += weight[i];
    }
  }

  protected factor(): void {
    const { count, firstColumn, firstRow, firstEntry, rows, panelOf } = this.panels;
    // Each finished panel waits in the list of the next panel that it updates.
    const waiting = ints(count).fill(NONE);
    const nextWaiting = ints(count);
    const cursor = ints(count);
    const rowEntry = ints(panelOf.length);
    for (let panel = 0; panel < count; panel++) {
      const end = firstColumn[panel + 1];
      const width = end - firstColumn[panel];
      for (let p = firstRow[panel], at = firstEntry[panel]; p < firstRow[panel + 1]; p++, at += width) {
        rowEntry[rows[p]] = this.parts * at;
      }
      for (let source = waiting[panel]; source !== NONE; ) {
        const following = nextWaiting[source];
        const last = firstRow[source + 1];
        let to = cursor[source] + 1;
        while (to < last && rows[to] < end) to++;
        this.update(source, cursor[source], to, firstColumn[panel], rowEntry);
        if (to < last) {
          cursor[source] = to;
          nextWaiting[source] = waiting[panelOf[rows[to]]];
          waiting[panelOf[rows[to]]] = source;
        }
        source = following;
      }
      if (panel >= this.panels.eliminated) continue;
      this.finishPanel(panel);
      const below = firstRow[panel] + width;
      if (below + 1 >= firstRow[panel + 1]) continue;
      cursor[panel] = below;
      nextWaiting[panel] = waiting[panelOf[rows[below]]];
      waiting[panelOf[rows[below]]] = panel;
    }
  }

  /** Adds the mesh that `source` leaves to the columns rows[from … to) of the panel that starts at `base`. */
  private update(source: number, from: number, to: number, base: number, rowEntry: Int32Array): void {
    const { entries, pivots, parts } = this;
    const { firstColumn, firstRow, firstEntry, rows } = this.panels;
    const width = parts * (firstColumn[source + 1] - firstColumn[source]);
    const pivot = parts * firstColumn[source];
    const top = parts * firstEntry[source] + (from - firstRow[source]) * width;
    for (let j = 0; j < to - from; j++) {
      const row = top + j * width;
      targetColumn[parts * j] = parts * (rows[from + j] - base);
      if (parts === 1) {
        for (let c = 0; c < width; c++) scaled[j * width + c] = entries[row + c] * pivots[pivot + c];
        continue;
      }
      // Two real rows, (re, −im) and (im, re), let the real kernel multiply complex numbers.
      targetColumn[2 * j + 1] = targetColumn[2 * j] + 1;
      for (let c = 0, at = 2 * j * width; c < width; c += 2, at += 2) {
        const re = entries[row + c] * pivots[pivot + c] - entries[row + c + 1] * pivots[pivot + c + 1];
        const im = entries[row + c] * pivots[pivot + c + 1] + entries[row + c + 1] * pivots[pivot + c];
        scaled[at] = re;
        scaled[at + 1] = -im;
        scaled[at + width] = im;
        scaled[at + width + 1] = re;
      }
    }
    const columns = parts * (to - from);
    const last = firstRow[source + 1];
    let p = from + 1;
    let row = top + width;
    for (; p + 4 <= last; p += 4, row += 4 * width)
      addFourRows(entries, row, width, columns, rows, p, rowEntry);
    for (; p < last; p++, row += width) addRow(entries, row, width, columns, rowEntry[rows[p]]);
  }
}

function addRow(entries: Float64Array, row: number, width: number, columns: number, target: number): void {
  for (let j = 0; j < columns; j++) {
    let sum = 0;
    for (let c = 0; c < width; c++) sum += entries[row + c] * scaled[j * width + c];
    entries[target + targetColumn[j]] += sum;
  }
}

/** Nearly all the time goes here. Four rows by two columns is what fits the registers. */
function addFourRows(
  entries: Float64Array,
  row: number,
  width: number,
  columns: number,
  rows: Int32Array,
  p: number,
  rowEntry: Int32Array,
): void {
  const t0 = rowEntry[rows[p]];
  const t1 = rowEntry[rows[p + 1]];
  const t2 = rowEntry[rows[p + 2]];
  const t3 = rowEntry[rows[p + 3]];
  const end = row + width;
  const twice = 2 * width;
  const thrice = 3 * width;
  for (let j = 0; j < columns; j += 2) {
    // biome-ignore format: a block of sums
    let x0 = 0, x1 = 0, x2 = 0, x3 = 0, y0 = 0, y1 = 0, y2 = 0, y3 = 0;
    for (let at = row, s = j * width; at < end; at = (at + 1) | 0, s = (s + 1) | 0) {
      const x = scaled[s];
      const y = scaled[(s + width) | 0];
      let share = entries[at];
      x0 += share * x;
      y0 += share * y;
      share = entries[(at + width) | 0];
      x1 += share * x;
      y1 += share * y;
      share = entries[(at + twice) | 0];
      x2 += share * x;
      y2 += share * y;
      share = entries[(at + thrice) | 0];
      x3 += share * x;
      y3 += share * y;
    }
    let column = targetColumn[j];
    entries[t0 + column] += x0;
    entries[t1 + column] += x1;
    entries[t2 + column] += x2;
    entries[t3 + column] += x3;
    if (j + 1 === columns) break;
    column = targetColumn[j + 1];
    entries[t0 + column] += y0;
    entries[t1 + column] += y1;
    entries[t2 + column] += y2;
    entries[t3 + column] += y3;
  }
}
