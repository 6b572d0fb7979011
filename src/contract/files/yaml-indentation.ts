/** A line's dashes, its key, any anchor or tag, and what is left. */
const LINE =
  /^( *(?:- +)*)((?:"(?:[^"\\]|\\.)*"|'(?:[^']|'')*'|[^\s"'[{#](?:[^#]|(?<=\S)#)*?) *:(?: +|$))?(?:[&!]\S*(?: +|$))*(.*)/
/** Quoted text, where a value can start; a comment; or a bracket. */
const TOKEN = /(?=["'])(?<=^|[[{,:]\s*)(?:"(?:[^"\\]|\\[\s\S])*"|'(?:[^']|'')*')|(?<=\s)#.*|[[\]{}]/g

/**
 * YAML wants every further line of a bracketed or quoted value indented past its key, the closing bracket included.
 * Most parsers do not insist, so people write them as they would JSON. This indents those lines.
 */
export function indentContinuations(text: string): string {
  const lines = text.split('\n')
  let offset = 0
  let depthOfText = Number.POSITIVE_INFINITY
  let parent = -1
  let endOfValue: number | undefined = 0
  return lines
    .map((line) => {
      const start = offset
      offset += line.length + 1
      if (endOfValue === undefined) return line
      const indent = line.search(/[^ ]/)
      if (start < endOfValue) return indent >= 0 && indent <= parent ? ' '.repeat(parent + 1 - indent) + line : line
      if (indent < 0 || indent > depthOfText || line[indent] === '#') return line

      const [, dashes = '', key, value = ''] = line.match(LINE) ?? []
      if (key) parent = dashes.length
      else if (dashes.includes('-')) parent = dashes.lastIndexOf('-')
      const opens = /^["'[{]/.test(value)
      if (opens) endOfValue = endOf(text, start + line.length - value.length)
      // The lines below a block or plain scalar are its text, whatever they look like.
      depthOfText = opens || /^(#|$)/.test(value) ? Number.POSITIVE_INFINITY : parent
      return line
    })
    .join('\n')
}

/** Where the bracketed or quoted value at `start` ends, if it ends with its line. Else the parser should report it. */
function endOf(text: string, start: number): number | undefined {
  let depth = 0
  for (const { 0: token, index } of text.slice(start).matchAll(TOKEN)) {
    if (token === '[' || token === '{') depth++
    else if (token === ']' || token === '}') depth--
    const end = start + index + token.length
    if (depth === 0) return /^[ \t]*(#|\n|$)/.test(text.slice(end)) ? end : undefined
  }
  return undefined
}
