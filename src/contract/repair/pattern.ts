/** POSIX's and Java's names for classes, as the inside of a JavaScript class. */
const CLASSES: Record<string, string> = {
  alpha: 'a-zA-Z',
  digit: '0-9',
  alnum: 'a-zA-Z0-9',
  upper: 'A-Z',
  lower: 'a-z',
  xdigit: '0-9a-fA-F',
  word: '\\w',
  space: '\\s',
  blank: ' \\t',
  punct: '!-\\/:-@\\[-`{-~',
  graph: '!-~',
  print: ' -~',
  cntrl: '\\x00-\\x1f\\x7f',
}
const ESCAPES: Record<string, string> = { A: '^', z: '$', Z: '$', R: '(?:\\r\\n|[\\n\\r])', e: '\\x1b', a: '\\x07' }
/** What only another dialect would write. JavaScript accepts much of it, with another meaning. */
const FOREIGN =
  /^\/\^.*\/[a-z]*$|^\/.*\$\/[a-z]*$|\[:\^?[a-z]+:\]|(?<!\\)(\\\\)*\\([AzZRQhHeaGKXpP]|x\{)|\(\?[a-z]+[):]/s
const PIECE =
  /\\Q.*?(?:\\E|$)|\\[pPxu]\{[^}]*\}|\\[pP]\w|\\x\w\w|\\u\w{4}|\\k<\w+>|\\.|\[:[a-z]+:\]|\(\?#[^)]*\)|\(\?P?<\w+>|\(\?P=\w+\)|\(\?>|\{\d+(?:,\d*)?\}|./gsu

/**
 * The pattern as JavaScript reads it, where it was written for Java, .NET, Python, Ruby, Go or PCRE.
 * Undefined where there is no such pattern. A possessive or atomic part becomes a plain one, which accepts no less.
 */
export function toJavaScriptPattern(pattern: string): string | undefined {
  const isForeign = FOREIGN.test(pattern)
  if (!isForeign && (compiles(pattern, 'u') || compiles(pattern, ''))) return pattern
  const [, literal, trailing = ''] = (isForeign && pattern.match(/^\/(\^.*|.*\$)\/([a-z]*)$/s)) || []
  const [, caret = '', leading = '', body = ''] = (literal ?? pattern).match(/^(\^?)(?:\(\?([imsxu]+)\))?(.*)$/s) ?? []
  const translated = translate(caret + body, leading + trailing)
  return translated !== undefined && compiles(translated, 'u') ? translated : undefined
}

function compiles(pattern: string, flags: string): boolean {
  try {
    return !!new RegExp(pattern, flags)
  } catch {
    return false
  }
}

function translate(pattern: string, flags: string): string | undefined {
  const pieces: string[] = pattern.match(PIECE) ?? []
  let result = ''
  for (let at = 0; at < pieces.length; at++) {
    const piece = pieces[at] as string
    if (piece === '[') {
      // A bracket that comes first in a class is one of its members.
      const end = pieces.indexOf(']', at + (pieces[at + 1] === '^' ? 3 : 2))
      const members = end < 0 ? undefined : inClass(pieces.slice(at + 1, end), flags)
      if (members === undefined) return undefined
      result += `[${members}]`
      at = end
    } else if (flags.includes('x') && piece === '#')
      at = pieces.includes('\n', at) ? pieces.indexOf('\n', at) : pieces.length
    else if (!(flags.includes('x') && /^\s$/.test(piece)) && !isPossessive(pieces, at)) result += outside(piece, flags)
  }
  return result
}

function isPossessive(pieces: string[], at: number): boolean {
  return pieces[at] === '+' && /^([*+?]|\{\d.*\})$/.test(pieces[at - 1] ?? '')
}

function outside(piece: string, flags: string): string {
  if (piece.startsWith('\\Q')) {
    return [...piece.slice(2).replace(/\\E$/, '')]
      .map((each) => outside(/\w/.test(each) ? each : `\\${each}`, flags))
      .join('')
  }
  if (piece.startsWith('(?#')) return ''
  if (piece === '(?>') return '(?:'
  if (piece.startsWith('(?P')) return piece.replace('(?P<', '(?<').replace(/^\(\?P=(\w+)\)/, '\\k<$1>')
  if (piece === '.' && flags.includes('s')) return '[\\s\\S]'
  if (piece === '^' && flags.includes('m')) return '(?<=^|\\n)'
  if (piece === '$' && flags.includes('m')) return '(?=\\n|$)'
  if (/^[\]{}]$/.test(piece)) return `\\${piece}`
  if (piece[0] === '\\' && Object.hasOwn(ESCAPES, piece.slice(1))) return ESCAPES[piece.slice(1)] as string
  const members = namedClass(piece.replace(/^\\H$/, '\\h').replace(/^\\P/, '\\p'))
  if (members) return `[${/^\\[HP]/.test(piece) ? '^' : ''}${members}]`
  const other = flags.includes('i') && otherCase(piece)
  return other ? `[${piece}${other}]` : escaped(piece, false)
}

function inClass(pieces: string[], flags: string): string | undefined {
  // Java's intersections have no equal.
  if (pieces.join('').includes('&&[')) return undefined
  const isSet = (piece = ''): boolean => /^(\\[dDwWsSpPh]|\[:)/.test(piece)
  const members = pieces.map((piece, at) => {
    if (piece === '-' && (isSet(pieces[at - 1]) || isSet(pieces[at + 1]))) return '\\-'
    return piece === ']' ? '\\]' : (namedClass(piece) ?? escaped(piece, true))
  })
  if (!flags.includes('i')) return members.join('')
  const written = members.join('').replace(/\\([pPu]\{[^}]*\}|x\w\w|u\w{4}|.)/g, ' ')
  const others = (written.match(/\p{L}(-\p{L})?/gu) ?? []).map((range) =>
    range === range.toLowerCase() || range === range.toUpperCase() ? otherCase(range, range.length) : '',
  )
  const start = Number(members[0] === '^')
  const rest = members.slice(start).join('').replace(/^-/, '\\-')
  return `${start ? '^' : ''}${others.join('')}${rest}`
}

function otherCase(text: string, length = 1): string {
  const other = text === text.toLowerCase() ? text.toUpperCase() : text.toLowerCase()
  return text.length === length && other.length === length && other !== text ? other : ''
}

function namedClass(piece: string): string | undefined {
  if (piece === '\\h') return ' \\t'
  const name = piece.match(/^(?:\[:(\w+):\]|\\p\{(\w+)\})$/)
  const key = (name?.[1] ?? name?.[2] ?? '').toLowerCase()
  return Object.hasOwn(CLASSES, key) ? CLASSES[key] : undefined
}

/** With the Unicode flag, which `\p` needs, JavaScript allows an escape only where one is needed. */
function escaped(piece: string, isInClass: boolean): string {
  const [, letter, braced, bare] = piece.match(/^\\([pP])(?:\{(.*)\}|(\w))$/) ?? []
  if (letter) {
    const name = (braced ?? bare ?? '').replace(/^Is(?=[A-Z])/, '')
    return compiles(`\\p{${name}}`, 'u') ? `\\${letter}{${name}}` : `\\${letter}{Script=${name}}`
  }
  if (piece.startsWith('\\x{')) return `\\u${piece.slice(2)}`
  const isNeeded = /^\\[a-zA-Z0-9^$\\.*+?()[\]{}|/]/.test(piece) || (isInClass && piece === '\\-')
  return piece.length > 1 && piece[0] === '\\' && !isNeeded ? piece.slice(1) : piece
}
