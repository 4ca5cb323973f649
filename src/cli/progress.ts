import { printable } from "./terminal.js";

/** A run that is over by then shows no bar. */
const DELAY_MS = 300;

/** Runs `work` under a progress bar, if standard error is a terminal. */
export async function withProgress<T>(
  label: string,
  quiet: boolean | undefined,
  work: (onProgress?: (share: number) => void) => Promise<T>,
): Promise<T> {
  if (quiet || !process.stderr.isTTY || process.env.TERM === "dumb") return work();
  const { SingleBar } = (await import("cli-progress")).default;
  // The cursor and line wrapping stay as they are, so that Ctrl-C leaves nothing to restore.
  const bar = new SingleBar({
    format: "{bar} {percentage}% {label}",
    barsize: 30,
    clearOnComplete: true,
    linewrap: true,
    gracefulExit: false,
  });
  const start = performance.now();
  let isShown = false;
  try {
    return await work((share) => {
      if (isShown) bar.update(share);
      else if (performance.now() - start > DELAY_MS) {
        bar.start(1, share, { label: printable(label).slice(0, 40) });
        isShown = true;
      }
    });
  } finally {
    if (isShown) bar.stop();
  }
}
