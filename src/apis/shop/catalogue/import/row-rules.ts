import { hash } from 'node:crypto'

/** A rule for a column of an import. It gives a cell's error, if it has one. */
type Rule = (text: string | undefined, row: number) => string | undefined

export function oneLine(text: string | undefined): string | undefined {
  return text && /[\r\n\u2028\u2029]/.test(text) ? 'has a line break' : undefined
}

/** A slot holds 64 bits of a value's hash, and its row. */
const SLOT = 3

/** Makes a rule that no two rows have the same value. For a million rows a `Map` would take five times the memory. */
export function once(): Rule {
  let table = new Uint32Array(SLOT * 1024)
  let count = 0

  /** Gives the row that already has the hash, or else stores it. */
  function claim(high: number, low: number, row: number): number | undefined {
    let at = SLOT * (low % (table.length / SLOT))
    for (; table[at + 2]; at = (at + SLOT) % table.length) {
      if (table[at] === high && table[at + 1] === low) return table[at + 2]
    }
    table.set([high, low, row], at)
    return undefined
  }

  return (text, row) => {
    if (text === undefined) return undefined
    if (SLOT * ++count > 0.75 * table.length) {
      const old = table
      table = new Uint32Array(2 * old.length)
      for (let at = 0; at < old.length; at += SLOT) {
        if (old[at + 2]) claim(old[at] as number, old[at + 1] as number, old[at + 2] as number)
      }
    }
    const digest = hash('sha256', text)
    const first = claim(Number.parseInt(digest.slice(0, 8), 16), Number.parseInt(digest.slice(8, 16), 16), row)
    return first ? `is also in row ${first}` : undefined
  }
}
