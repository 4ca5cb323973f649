import { editDistance } from "../math/edit-distance.js";

/** The word that the user most likely meant by `typed`, if any is near or starts with it. */
export function nearest(typed: string, words: readonly string[]): string | undefined {
  const word = typed.toLowerCase().slice(0, 40);
  const scored = words.map((known) => ({
    known,
    cost: word.length >= 3 && known.startsWith(word) ? 0.5 : editDistance(word, known),
  }));
  return scored.filter(({ cost }) => cost <= Math.max(1, word.length / 3)).sort((a, b) => a.cost - b.cost)[0]
    ?.known;
}
