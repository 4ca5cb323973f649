import { percent, withUnit } from "../browser/units.js";
import { dropMaps } from "./drop-maps.js";
import { type Content, clipped, html, named, table } from "./markup.js";
import type { GridFigures, Page } from "./page.js";

export function gridSections({ settings, drops, omitted, gridLimits }: Page, grid: GridFigures): Content {
  const checks = [
    ["Surviving nodes, under the deck's sources", percent(grid.error), percent(settings.tolerance)],
    [
      "Removed loads, against their nearest survivors",
      percent(grid.hotSpotError),
      percent(gridLimits.hotSpot),
    ],
    ["Surviving nodes, under other loads", percent(grid.otherLoadsError), percent(gridLimits.otherLoads)],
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
<section><h2>Drop map</h2>${drops ? dropMaps(drops) : html`<p class="faint">${clipped(omitted ?? "")}</p>`}</section>`;
}
