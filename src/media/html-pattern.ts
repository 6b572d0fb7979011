const PIECE = /\\[pPu]\{[^}]*\}|\\.|./gsu
const ANYTHING = '[\\s\\S]*'

/**
 * A JSON Schema pattern, which may match anywhere in a value, as an HTML `pattern`, which must match all of it and is
 * compiled with the `v` flag.
 */
export function toHtmlPattern(pattern: string): string {
  const pieces: string[] = pattern.match(PIECE) ?? []
  let written = ''
  let depth = 0
  let hasAlternatives = false
  for (let at = 0; at < pieces.length; at++) {
    const piece = pieces[at]
    const end = piece === '[' ? pieces.indexOf(']', at) : -1
    if (end >= 0) {
      written += classOf(pieces.slice(at + 1, end))
      at = end
      continue
    }
    if (piece === '(') depth++
    if (piece === ')') depth--
    if (piece === '|' && depth === 0) hasAlternatives = true
    written += piece
  }
  const before = pieces[0] === '^' && !hasAlternatives ? '' : ANYTHING
  const after = pieces.at(-1) === '$' && !hasAlternatives ? '' : ANYTHING
  return before || after ? `${before}(?:${written})${after}` : written
}

/** With the `v` flag, brackets, a hyphen outside a range and doubled punctuation need escapes within a class. */
function classOf(pieces: string[]): string {
  const start = Number(pieces[0] === '^')
  const member = (at: number): string => {
    const piece = pieces[at] as string
    if (/^[()[{}/|-]$/.test(piece)) return `\\${piece}`
    const isDoubled = /^[!-/:-@^`~]$/.test(piece) && piece === pieces[at - 1] && at > start
    return isDoubled ? `\\x${piece.charCodeAt(0).toString(16)}` : piece
  }
  const isSet = (at: number): boolean => /^\\[dDwWsSpP]/.test(pieces[at] ?? '')
  let members = ''
  for (let at = start; at < pieces.length; at++) {
    const isRange = pieces[at + 1] === '-' && at + 2 < pieces.length && !isSet(at) && !isSet(at + 2)
    members += isRange ? `${member(at)}-${member(at + 2)}` : member(at)
    if (isRange) at += 2
  }
  return `[${start ? '^' : ''}${members}]`
}
