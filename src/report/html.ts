import { basename } from "node:path";
import { comparisonSections } from "./html/comparison.js";
import { wholePage } from "./html/document.js";
import { gridSections } from "./html/grid.js";
import { netSections } from "./html/nets.js";
import type { Page } from "./html/page.js";
import { verdict } from "./html/verdict.js";

/** A run as one HTML file, in UTF-8. */
export function htmlReport(page: Page): Buffer {
  const sections = [
    verdict(page),
    page.comparison && comparisonSections(page, page.comparison),
    page.grid ? gridSections(page, page.grid) : netSections(page),
  ];
  return Buffer.from(wholePage(`${basename(page.original)} · netshrink ${page.command}`, sections));
}
