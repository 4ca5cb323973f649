import type { Settings } from "../../settings.js";
import type { HistogramData, NetRow } from "../browser/data.js";
import { percent, whole, withUnit } from "../browser/units.js";
import { view } from "./document.js";
import { drawing } from "./drawing.js";
import { type Content, clipped, html, type Markup, named, shareBar, table, visible } from "./markup.js";
import type { CloseUp, Page, PageNet, PinResponse } from "./page.js";

const BINS = 25;
/** The histogram reaches this many tolerances at most, so that one wild net does not flatten it. */
const WIDEST_HISTOGRAM = 5;
/** What the table may take of a page's 5 MB. */
const TABLE_BYTES = 3_000_000;
const MOST_ROWS = 50_000;
const IDEAL_OHMS = 1e-3;

export function netLabel({ scope, name }: PageNet): string {
  return scope ? `${name} in ${scope}` : name;
}

/** An error that is not a number is as bad as any. */
export function badness({ error }: PageNet): number {
  return Number.isFinite(error) ? error : Number.MAX_VALUE;
}

export function worstFirst(nets: readonly PageNet[]): PageNet[] {
  return nets.toSorted((a, b) => badness(b) - badness(a) || b.elementsBefore - a.elementsBefore);
}

/** A bin holds its upper edge, and the tolerance is an edge: a net to the right of it has failed. */
function histogram(ranked: readonly PageNet[], tolerance: number): HistogramData {
  const span = ranked[0].error <= tolerance ? 1 : Math.ceil(ranked[0].error / tolerance);
  const tolerances = Math.min(span || WIDEST_HISTOGRAM, WIDEST_HISTOGRAM);
  const binsEach = Math.ceil(BINS / tolerances);
  const counts = new Array<number>(binsEach * tolerances).fill(0);
  for (const { error } of ranked) {
    const bin = Math.ceil((error / tolerance) * binsEach) - 1;
    counts[bin < counts.length ? Math.max(0, bin) : counts.length - 1]++;
  }
  return { counts, binWidth: tolerance / binsEach, isOpenEnded: span !== tolerances, tolerance };
}

function noteOf(net: PageNet): string {
  return net.leftAlone ? `left alone: ${net.leftAlone}` : (net.method ?? "");
}

function tableRows(ranked: readonly PageNet[]): NetRow[] {
  const rows: NetRow[] = [];
  let bytes = 0;
  for (const net of ranked.slice(0, MOST_ROWS)) {
    const [name, note] = [netLabel(net), noteOf(net)].map((text) => visible(clipped(text)));
    const error = Number.isFinite(net.error) ? Number(net.error.toPrecision(6)) : null;
    const row = [name, net.elementsBefore, net.elementsAfter, error, note] as const;
    bytes += Buffer.byteLength(JSON.stringify(row).replaceAll("<", "\\u003c")) + 1;
    if (bytes > TABLE_BYTES) break;
    rows.push(row);
  }
  return rows;
}

/** Which method won how many nets, and what that bought and cost. */
function winners(nets: readonly PageNet[]): Content {
  const totals = new Map<string, { nets: number; before: number; after: number; error: number }>();
  for (const { method, elementsBefore, elementsAfter, error } of nets) {
    const key = method || "unchanged";
    const total = totals.get(key) ?? { nets: 0, before: 0, after: 0, error: 0 };
    total.nets++;
    total.before += elementsBefore;
    total.after += elementsAfter;
    total.error = Math.max(total.error, error);
    totals.set(key, total);
  }
  const rows = [...totals]
    .sort(([, a], [, b]) => b.before - b.after - (a.before - a.after))
    .map(([method, total]) => [
      method,
      whole(total.nets),
      shareBar(total.before, total.after),
      percent(total.error),
    ]);
  return (
    rows.length > 1 &&
    html`<section><h2>What reduced the nets</h2>${table(["Method", "Nets", "Removed", "Worst error"], ["Method"], rows)}</section>`
  );
}

function responseCharts(response: PinResponse, { fmax, tolerance }: Settings): Markup {
  const [hertz, original, reduced, difference] = [
    response.hertz,
    response.original,
    response.reduced,
    response.difference,
  ].map((values) => values.map((value) => Number(value.toPrecision(6))));
  const promised = hertz.filter((frequency) => frequency <= 1.0001 * fmax);
  const errors = { hertz: promised, error: difference.slice(0, promised.length), tolerance };
  const source =
    response.ohms <= IDEAL_OHMS ? "from an ideal source" : `through ${withUnit(response.ohms, "Ω")}`;
  return html`<p class="faint">At ${named(response.pin)}, with 1 V at ${named(response.driver)} ${source}.</p>
<div class="pair">
<figure><figcaption>Response</figcaption>${view("response", { hertz, original, reduced, fmax })}</figure>
<figure><figcaption>Difference <span class="faint">in amplitude and phase</span></figcaption>${view("error-curve", errors)}</figure>
</div>`;
}

function closeUp({ net, response, drawings }: CloseUp, isOpen: boolean, settings: Settings): Markup {
  const sizes = `${whole(net.elementsBefore)} → ${whole(net.elementsAfter)} elements`;
  const tone = net.error <= settings.tolerance ? "faint" : "bad";
  const figures = drawings?.map((schematic, i) => {
    const when = i === 0 ? "Before" : "After";
    const isCoupled = schematic.network.load.some((farads) => farads !== 0);
    const key =
      isCoupled &&
      html` <span class="faint">with <span class="second">+ couplings</span> to other nets</span>`;
    return html`<figure><figcaption>${when}${key}</figcaption>${drawing(schematic, `${when}: ${clipped(net.name)}`)}</figure>`;
  });
  return html`<details${isOpen && html` open`}>
<summary>${named(netLabel(net))}<span class="${tone}">error ${percent(net.error)} · ${sizes}</span></summary>
${response && responseCharts(response, settings)}${figures && html`<div class="drawings">${figures}</div>`}</details>
`;
}

function worstNets({ closeUps = [], omitted, settings }: Page): Content {
  if (closeUps.length === 0 && !omitted) return false;
  const firstDrawn = closeUps.findIndex(({ drawings }) => drawings);
  const note =
    omitted ??
    "The charts show a net's own signal. Its error also counts crosstalk, so it can exceed the difference shown.";
  return html`<section><h2>The worst nets</h2><p class="faint">${clipped(note)}</p>
${closeUps.map((net, i) => closeUp(net, i === 0 || i === firstDrawn, settings))}</section>`;
}

export function netSections(page: Page): Content {
  if (page.nets.length === 0) return false;
  const { tolerance } = page.settings;
  const ranked = worstFirst(page.nets);
  const rows = tableRows(ranked);
  const cut = `The table holds the ${whole(rows.length)} nets with the largest errors, of ${whole(ranked.length)}. The report that --report writes lists all.`;
  return html`<div class="pair">
<section><h2>Errors of all nets</h2>${view("histogram", histogram(ranked, tolerance))}</section>
${winners(page.nets)}</div>
${worstNets(page)}
<section><h2>Nets</h2><p class="faint">A coupling counts among the elements of both its nets. ${rows.length < ranked.length && cut}</p>
${view("net-table", { rows, tolerance })}</section>`;
}
