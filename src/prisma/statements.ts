export interface Statement {
  /** Without the comments before it and the semicolon after it. */
  sql: string
  /** Where it starts in the script. */
  offset: number
}

/**
 * PostgreSQL's tokens, as far as they can hide a semicolon. Of a quoted one, this matches only the start, because a
 * pattern for the whole can run out of stack on a value of megabytes.
 */
const TOKEN = new RegExp(
  [
    /--[^\r\n]*|\/\*/,
    /([eE]'|['"]|\$(?:[A-Za-z_\x80-\uffff][\w\x80-\uffff]*)?\$)/,
    /[A-Za-z_\x80-\uffff][\w$\x80-\uffff]*|\S/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gs',
)

/** Splits a script as PostgreSQL does. Whether a statement is valid is left for the database to say. */
export function splitStatements(script: string): Statement[] {
  const statements: Statement[] = []
  let [start, end, parentheses, blocks, previous] = [-1, 0, 0, 0, '']
  const finish = (): void => {
    if (start >= 0) statements.push({ sql: script.slice(start, end), offset: start })
    start = -1
  }
  for (const { text, offset } of tokensOf(script)) {
    if (text === ';' && parentheses <= 0 && blocks === 0) {
      finish()
      continue
    }
    if (start < 0) start = offset
    end = offset + text.length
    // After a dot or AS, a keyword is only a name.
    const word = previous === '.' || previous === 'AS' ? '' : text.toUpperCase()
    if (text === '(') parentheses++
    else if (text === ')') parentheses--
    // The body of a function may be BEGIN ATOMIC ... END, within which CASE also has an END.
    else if ((word === 'ATOMIC' && previous === 'BEGIN') || (word === 'CASE' && blocks > 0)) blocks++
    else if (word === 'END' && blocks > 0) blocks--
    previous = word
  }
  finish()
  return statements
}

function* tokensOf(script: string): Generator<{ text: string; offset: number }> {
  const token = new RegExp(TOKEN)
  for (let match = token.exec(script); match; match = token.exec(script)) {
    const { 0: text, 1: quote, index: offset } = match
    if (quote) {
      token.lastIndex = endOfQuoted(script, quote, token.lastIndex)
      yield { text: script.slice(offset, token.lastIndex), offset }
    } else if (text === '/*') {
      const end = endOfComment(script, token.lastIndex)
      if (end === undefined) return yield { text: script.slice(offset), offset }
      token.lastIndex = end
    } else if (!text.startsWith('--')) yield { text, offset }
  }
}

/** A quote that is never closed takes the rest. */
function endOfQuoted(script: string, quote: string, from: number): number {
  if (!/^e/i.test(quote)) {
    const end = script.indexOf(quote, from)
    return end < 0 ? script.length : end + quote.length
  }
  // An escape string goes on after an escaped quote, a doubled one, and two with a line break between them.
  const mark = /\\.|''|'[ \t]*[\r\n]\s*'|'/gs
  mark.lastIndex = from
  for (let match = mark.exec(script); match; match = mark.exec(script)) if (match[0] === "'") return mark.lastIndex
  return script.length
}

/** Block comments nest. */
function endOfComment(script: string, from: number): number | undefined {
  const mark = /\/\*|\*\//g
  mark.lastIndex = from
  for (let depth = 1; depth > 0; ) {
    const match = mark.exec(script)
    if (!match) return undefined
    depth += match[0] === '/*' ? 1 : -1
  }
  return mark.lastIndex
}

export function transactionControl({ sql }: { sql: string }): 'begin' | 'commit' | 'rollback' | undefined {
  if (/^(BEGIN|START\s+TRANSACTION)\b/i.test(sql)) return 'begin'
  if (/^(COMMIT|END)(\s+(WORK|TRANSACTION))?$/i.test(sql)) return 'commit'
  return /^(ROLLBACK|ABORT)(\s+(WORK|TRANSACTION))?$/i.test(sql) ? 'rollback' : undefined
}

export function leavesTransactionOpen(statements: Statement[]): boolean {
  return statements.map(transactionControl).findLast(Boolean) === 'begin'
}

/** The connection goes on to other requests, whose queries would become part of a transaction that was left open. */
export function refuseOpenTransaction(script: string): void {
  if (/\b(BEGIN|START)\b/i.test(script) && leavesTransactionOpen(splitStatements(script))) {
    throw new Error('This SQL would leave a transaction open on a shared connection. Use `prisma.$transaction`.')
  }
}
