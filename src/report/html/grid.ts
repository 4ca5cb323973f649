import { DROP_LEVELS } from "../browser/data.js";
import { percent, whole, withUnit } from "../browser/units.js";
import { view } from "./document.js";
import { type Content, html, type Markup, named, table } from "./markup.js";
import type { Drops, GridFigures, Page } from "./page.js";

interface Spot {
  readonly x: number;
  readonly y: number;
  readonly volts: number;
}

/** The die, cut into cells. */
interface Frame {
  readonly columns: number;
  readonly rows: number;
  cellOf(spot: Spot): number;
}

/** `n1_m4_4800_9600`, `Node_metal1_20330_22400` and `n_3_7` all end in x and y. */
const COORDINATES = /_(-?\d+(?:\.\d+)?)_(-?\d+(?:\.\d+)?)$/;
const MOST_CELLS_ACROSS = 96;
/** A cell holds a few nodes, so that it has one of each supply and layer and the map shows no stripes. */
const NODES_A_CELL = 8;
const EMPTY = -1;

function spotsOf({ names, volts }: Drops): Spot[] {
  const spots: Spot[] = [];
  names.forEach((name, node) => {
    const match = COORDINATES.exec(name);
    if (match) spots.push({ x: Number(match[1]), y: Number(match[2]), volts: Math.abs(volts[node]) });
  });
  return spots;
}

function axisOf(spots: readonly Spot[], key: "x" | "y"): { least: number; span: number; distinct: number } {
  const values = new Set<number>();
  let least = Number.POSITIVE_INFINITY;
  let most = Number.NEGATIVE_INFINITY;
  for (const spot of spots) {
    least = Math.min(least, spot[key]);
    most = Math.max(most, spot[key]);
    if (values.size < MOST_CELLS_ACROSS) values.add(spot[key]);
  }
  return { least, span: most - least || 1, distinct: values.size };
}

function frameOf(spots: readonly Spot[]): Frame {
  const x = axisOf(spots, "x");
  const y = axisOf(spots, "y");
  const across = Math.min(
    Math.max(8, Math.sqrt(spots.length / NODES_A_CELL)),
    Math.max(x.distinct, y.distinct),
  );
  const cell = Math.max(x.span, y.span) / across;
  const [columns, rows] = [x, y].map(({ span }) => Math.max(1, Math.round(span / cell)));
  const index = (share: number, count: number): number =>
    Math.max(0, Math.min(count - 1, Math.floor(share * count)));
  return {
    columns,
    rows,
    cellOf: (spot) =>
      columns * (rows - 1 - index((spot.y - y.least) / y.span, rows)) +
      index((spot.x - x.least) / x.span, columns),
  };
}

function levelsOf(spots: readonly Spot[], frame: Frame, top: number): number[] {
  const levels = new Array<number>(frame.columns * frame.rows).fill(EMPTY);
  for (const spot of spots) {
    const cell = frame.cellOf(spot);
    levels[cell] = Math.max(levels[cell], top === 0 ? 0 : Math.round((DROP_LEVELS * spot.volts) / top));
  }
  return levels;
}

/** Gives each empty cell the level of the nearest that has one, the worst of them in a tie. */
function spread(levels: readonly number[], columns: number): number[] {
  const filled = [...levels];
  const reached = [...levels.keys()]
    .filter((cell) => levels[cell] !== EMPTY)
    .sort((a, b) => levels[b] - levels[a]);
  for (const cell of reached) {
    const column = cell % columns;
    for (const next of [
      cell - columns,
      cell + columns,
      column > 0 ? cell - 1 : cell,
      column < columns - 1 ? cell + 1 : cell,
    ]) {
      if (filled[next] !== EMPTY) continue;
      filled[next] = filled[cell];
      reached.push(next);
    }
  }
  return filled;
}

function dropMaps(drops: readonly [Drops, Drops]): Markup {
  const [before, after] = drops.map(spotsOf);
  if (2 * before.length <= drops[0].names.length || after.length === 0) {
    return html`<p class="faint">There is no map, as the node names do not end in coordinates, such as <code>n1_m4_4800_9600</code>.</p>`;
  }
  const frame = frameOf(before);
  const { columns } = frame;
  const volts = [before, after].flat().reduce((most, spot) => Math.max(most, spot.volts), 0);
  const original = levelsOf(before, frame, volts);
  const reduced = spread(levelsOf(after, frame, volts), columns).map((level, cell) =>
    original[cell] === EMPTY ? EMPTY : level,
  );
  const figure = (when: string, spots: readonly Spot[], levels: readonly number[]): Markup =>
    html`<figure><figcaption>${when} <span class="faint">${whole(spots.length)} nodes</span></figcaption>${view("drop-map", { columns, levels, volts })}</figure>`;
  return html`<p class="faint">Each cell shows the worst drop of its nodes, on any layer and supply. A cell that lost all its nodes shows the nearest cell that kept one.</p>
<div class="pair">${figure("Before", before, original)}${figure("After", after, reduced)}</div>`;
}

export function gridSections({ settings, drops, omitted }: Page, grid: GridFigures): Content {
  const checks = [
    ["Surviving nodes, under the deck's sources", percent(grid.error), percent(settings.tolerance)],
    ["Removed loads, against their nearest survivors", percent(grid.hotSpotError), "10%"],
    ["Surviving nodes, under other loads", percent(grid.otherLoadsError), "5%"],
  ];
  const worst = [grid.worstBefore, grid.worstAfter].map(({ node, volts }, i) => [
    i === 0 ? "Before" : "After",
    named(node),
    withUnit(volts, "V", 4),
  ]);
  return html`<div class="pair">
<section><h2>Errors <span class="faint">as shares of the worst drop</span></h2>${table(["", "Measured", "Limit"], [""], checks)}</section>
<section><h2>Worst drop</h2>${table(["", "Node", "Drop"], ["", "Node"], worst)}</section>
</div>
<section><h2>Drop map</h2>${drops ? dropMaps(drops) : html`<p class="faint">${omitted}</p>`}</section>`;
}
