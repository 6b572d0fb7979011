/**
 * How much of the index one search may read. A whole key counts as one, and a prefix, which stands for many keys, as
 * more. Keys that are left out only make the index suggest more products, since each is then checked against its text.
 */
const BUDGET = 24
const COST_BY_LENGTH = [0, 8, 3, 1]

/**
 * A `tsquery` that the `search_keys` of any text with these words satisfy, or '' if the index cannot help. The longest
 * word must come first.
 */
export function keyQuery(words: string[]): string {
  // No key starts with the last letter of a plain ASCII word. Nearly every text has such a letter anyway.
  const pieces = words.filter((word) => !/^[a-z0-9]$/.test(word)).map(piecesOf)
  // The words take turns, so that a long one does not use up the budget.
  const rounds = Array.from({ length: BUDGET }, (_, round) => pieces.flatMap((own) => own[round] ?? []))
  const terms: string[] = []
  let spent = 0
  for (const piece of new Set(rounds.flat())) {
    const { length } = [...piece]
    spent += COST_BY_LENGTH[length] as number
    if (spent > BUDGET) break
    terms.push(length === 3 ? quoted(piece) : `${quoted(piece)}:*`)
  }
  return terms.join(' & ')
}

/** Each three characters in a row, or the whole of a shorter word. */
function piecesOf(word: string): string[] {
  const characters = [...word]
  if (characters.length < 3) return [word]
  return characters.slice(2).map((_, start) => characters.slice(start, start + 3).join(''))
}

function quoted(key: string): string {
  return `'${key.replace(/['\\]/g, '\\$&')}'`
}
