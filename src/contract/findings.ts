import { isAbsolute, relative } from 'node:path'

export interface Position {
  file: string
  line: number
  column: number
  /** The text of that line. */
  excerpt: string
}

export interface Finding {
  severity: 'error' | 'warning' | 'advice'
  /** A stable name for the kind of finding, such as `unresolved-ref`. */
  code: string
  message: string
  remedy: string
  /** Worked out when first read, since it means parsing the file again. */
  readonly position: Position
}

/** A path as the user would type it here. */
export function shortPath(file: string): string {
  const nearby = isAbsolute(file) ? relative(process.cwd(), file) : file
  return nearby.startsWith('..') || isAbsolute(nearby) ? file : nearby
}

export function describeFinding({ severity, message, remedy, position }: Finding): string {
  const { file, line, column, excerpt } = position
  const lines = [
    `${shortPath(file)}:${line}:${column}: ${severity}: ${message}`,
    excerpt && `    ${excerpt}`,
    `  ${remedy}`,
  ]
  // A contract's text must not steer the terminal, nor start a line that a CI system takes for a command.
  return lines
    .filter(Boolean)
    .map((text) => text.replace(/\p{Cc}/gu, ' '))
    .join('\n')
}

/** The contract, handlers or options are invalid. The message says how to fix it, so the CLI prints no stack trace. */
export class SetupError extends Error {
  override name = 'SetupError'
}

const ERRORS_SHOWN = 20

export class ContractError extends SetupError {
  readonly findings: Finding[]

  constructor(findings: Finding[]) {
    const more = findings.length - ERRORS_SHOWN
    const rest = more > 0 ? [`There are ${more} more errors. \`specbound lint\` lists them all.`] : []
    super([...findings.slice(0, ERRORS_SHOWN).map(describeFinding), ...rest].join('\n\n'))
    this.findings = findings
  }
}

/** Where a fault is: a node of a parsed file, or one of its members. */
export type Place = readonly [node: object, key?: string | number]

/** Tells where in the files a node comes from. */
export interface Locator {
  /** The node as it was parsed, and the way from there to the place. It is the same for every copy of one node. */
  origin(place: Place): { node: object; path: (string | number)[] }
  locate(place: Place): Position
}

/** Collects faults, so that one run reports all of them. */
export class Report {
  readonly findings: Finding[] = []
  /** Whether the model remembers where its parts are written. That keeps the parsed files in memory. */
  keepsOrigins = false
  readonly #locator: Locator
  readonly #seen = new Map<object, Set<string>>()
  readonly #saidOnce = new Set<string>()
  #isLenient = false

  constructor(locator: Locator) {
    this.#locator = locator
  }

  /** The contract cannot be used. */
  error(code: string, place: Place, message: string, remedy: string): void {
    this.#add(this.#isLenient ? 'warning' : 'error', code, place, message, remedy)
  }

  /** Reads a part that the API can be served without. Its errors are reported as warnings. */
  leniently<Result>(read: () => Result): Result {
    this.#isLenient = true
    try {
      return read()
    } finally {
      this.#isLenient = false
    }
  }

  /** The contract can be used, but something in it is ignored or guessed at. */
  warn(code: string, place: Place, message: string, remedy: string): void {
    this.#add('warning', code, place, message, remedy)
  }

  /** For a habit that runs through a contract, where the first place stands for all. */
  warnOnce(code: string, place: Place, message: string, remedy: string): void {
    if (this.#saidOnce.has(message)) return
    this.#saidOnce.add(message)
    this.warn(code, place, message, remedy)
  }

  /** The contract works as it is written, but the API could be designed better. */
  advise(code: string, place: Place, message: string, remedy: string): void {
    this.#add('advice', code, place, message, remedy)
  }

  /** For a fault after which nothing more can be read. */
  fail(code: string, place: Place, message: string, remedy: string): never {
    this.error(code, place, message, remedy)
    throw new ContractError(this.#errors)
  }

  locate(place: Place): Position {
    return this.#locator.locate(place)
  }

  throwErrors(): void {
    if (this.#errors.length > 0) throw new ContractError(this.#errors)
  }

  get #errors(): Finding[] {
    return this.findings.filter((finding) => finding.severity === 'error')
  }

  #add(severity: Finding['severity'], code: string, place: Place, message: string, remedy: string): void {
    // A shared component is read once for each use, but is at fault only once.
    const { node, path } = this.#locator.origin(place)
    const said = this.#seen.get(node) ?? new Set()
    const statement = `${severity} ${path.join('/')} ${message}`
    if (said.has(statement)) return
    this.#seen.set(node, said.add(statement))

    const locator = this.#locator
    let position: Position | undefined
    this.findings.push({
      severity,
      code,
      message,
      remedy,
      get position(): Position {
        position ??= locator.locate(place)
        return position
      },
    })
  }
}

/** "Did you mean …? " when a known name is within a typo of the given one, else nothing. */
export function suggest(name: string, known: Iterable<string>): string {
  let best: string | undefined
  let least = Math.min(name.length, Math.max(2, Math.floor(name.length / 4)) + 1)
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) >= least) continue
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase())
    if (distance < least) [best, least] = [candidate, distance]
  }
  return best === undefined ? '' : `Did you mean "${best}"? `
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index)
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1]
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((row[j] ?? 0) + (a[i] === b[j] ? 0 : 1), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1))
    }
    row = next
  }
  return row[b.length] ?? 0
}
