/** The fewest letters to add, drop, change or swap that turn one word into the other. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const changed = rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        changed,
        rows[i - 1][j] + 1,
        row[j - 1] + 1,
        isSwap ? rows[i - 2][j - 2] + 1 : changed,
      );
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The word that the user most likely meant by `typed`, if any is near or starts with it. */
export function nearest(typed: string, words: readonly string[]): string | undefined {
  const word = typed.toLowerCase().slice(0, 40);
  const scored = words.map((known) => ({
    known,
    cost: word.length >= 3 && known.startsWith(word) ? 0.5 : distance(word, known),
  }));
  return scored.filter(({ cost }) => cost <= Math.max(1, word.length / 3)).sort((a, b) => a.cost - b.cost)[0]
    ?.known;
}
