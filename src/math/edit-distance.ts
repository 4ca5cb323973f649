/** The fewest letters to add, drop, change or swap that turn one word into the other; Infinity once past `most`. */
export function editDistance(a: string, b: string, most = Number.POSITIVE_INFINITY): number {
  if (Math.abs(a.length - b.length) > most) return Number.POSITIVE_INFINITY;
  let older: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const changed = last[j - 1] + Number(a[i - 1] !== b[j - 1]);
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(changed, last[j] + 1, row[j - 1] + 1, isSwap ? older[j - 2] + 1 : changed);
    }
    if (row.every((cost) => cost > most)) return Number.POSITIVE_INFINITY;
    [older, last] = [last, row];
  }
  return last[b.length];
}
