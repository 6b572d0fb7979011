import { ContractError, type Finding, type Position } from '../findings.ts'
import { LIMITS } from '../limits.ts'
import { JsonOutline } from './json-outline.ts'
import { readSavedText, type SavedText } from './saved-text.ts'
import { construct, parseSyntax, type Syntax, TextFault, tooDeep } from './yaml.ts'
import { Outline } from './yaml-outline.ts'

/** One file of a contract, in JSON or YAML. It is parsed at first use, since RAML also includes files as mere text. */
export class Source {
  /** A path, or the address of a remote file. */
  readonly file: string
  readonly text: string
  /** What positions call the file. */
  readonly #name: string
  /** About the file as a whole. Parsing can add to them. */
  readonly warnings: Finding[] = []
  /** Whether an overlay may have changed the parsed content, so that the text no longer tells what is in it. */
  isEdited = false
  #parsed: { value: unknown } | undefined
  #syntax: Syntax | undefined
  #outline: Outline | JsonOutline | undefined
  #lineStarts: { text: string; offsets: number[] } | undefined

  constructor(file: string, content: Uint8Array | string, name = file) {
    this.file = file
    this.#name = name
    const { text, doubt }: SavedText = typeof content === 'string' ? { text: content } : readSavedText(content)
    this.text = text
    if (doubt)
      this.#warn(
        'encoding',
        doubt.offset,
        doubt.message,
        'Check that its non-ASCII characters are correct, and save it as UTF-8.',
      )
  }

  /** Whether `parse` has succeeded. */
  get isParsed(): boolean {
    return this.#parsed !== undefined
  }

  /** The same file, yet to be parsed. */
  unedited(): Source {
    const source = new Source(this.file, this.text, this.#name)
    source.warnings.push(...this.warnings.filter(({ code }) => code === 'encoding'))
    return source
  }

  /** The content. Only overlays change it, since positions are found by its nodes. Throws a `ContractError` if bad. */
  parse(allowIncludes = false): unknown {
    try {
      this.#parsed ??= this.#parseJson() ?? { value: this.#parseYaml(allowIncludes) }
      return this.#parsed.value
    } catch (error) {
      if (!(error instanceof TextFault)) throw error
      const { code, message, remedy, offset } = error
      throw new ContractError([{ severity: 'error', code, message, remedy, position: this.#positionAt(offset) }])
    }
  }

  /** The position of the deepest part of `path` that the file holds. */
  locate(path: readonly (string | number)[]): Position {
    return this.#positionAt(this.#find(path).offset)
  }

  /** A scalar as it is written, such as `1.10` for what was read as the number 1.1. */
  spelling(path: readonly (string | number)[]): string | undefined {
    return this.#find(path).spelling
  }

  #find(path: readonly (string | number)[]): ReturnType<Outline['find']> {
    this.#outline ??= this.#syntax && new Outline(this.#syntax)
    return this.#outline?.find(path) ?? { offset: 0 }
  }

  #parseJson(): { value: unknown } | undefined {
    if (!/^\s*[{[]/.test(this.text)) return undefined
    let value: unknown
    try {
      value = JSON.parse(this.text)
    } catch {
      // JSON is YAML too, and that parser says where the fault is. It also forgives a trailing comma.
      return undefined
    }
    const outline = new JsonOutline(this.text)
    this.#outline = outline
    // Counting is far quicker than a second reading, which is then needed only where the counts differ.
    if (countKeys(value, 1) !== countMatches(this.text, /[^\\]"\s*:/g)) {
      for (const { key, offset } of outline.repeatedKeys()) {
        const message = `"${key}" is in this object twice, and only the last one counts.`
        this.#warn('repeated-key', offset, message, 'Merge the two, or rename one.')
      }
    }
    return { value }
  }

  #parseYaml(allowIncludes: boolean): unknown {
    this.#syntax ??= parseSyntax(withoutJsonComments(this.text))
    if (/(^|[\s[{,])\*[^\s*]/.test(this.text)) this.#outline ??= new Outline(this.#syntax)
    return construct(this.#syntax, allowIncludes)
  }

  #positionAt(offset: number): Position {
    const text = this.#syntax?.text ?? this.text
    if (this.#lineStarts?.text !== text) {
      this.#lineStarts = { text, offsets: [0] }
      for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.#lineStarts.offsets.push(at + 1)
    }
    const { offsets } = this.#lineStarts
    let [low, high] = [0, offsets.length - 1]
    while (low < high) {
      const middle = Math.ceil((low + high) / 2)
      if ((offsets[middle] as number) <= offset) low = middle
      else high = middle - 1
    }
    const lineStart = offsets[low] as number
    const start = Math.max(lineStart, offset - 60)
    const excerpt = text.slice(start, start + 120).split('\n')[0] ?? ''
    return { file: this.#name, line: low + 1, column: offset - lineStart + 1, excerpt: excerpt.trim() }
  }

  #warn(code: string, offset: number, message: string, remedy: string): void {
    this.warnings.push({ severity: 'warning', code, message, remedy, position: this.#positionAt(offset) })
  }
}

/** YAML would take a comment for the start of the key after it, and so lose that key. Offsets stay as they are. */
function withoutJsonComments(text: string): string {
  if (!/^\s*(\{|\/\/|\/\*)/.test(text)) return text
  return text.replace(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"|(?<=^|[\s,[{])(?:\/\/.*|\/\*[\s\S]*?(?:\*\/|$))/g, (found) =>
    found.startsWith('"') ? found : found.replace(/./g, ' '),
  )
}

function countKeys(value: unknown, depth: number): number {
  if (typeof value !== 'object' || value === null) return 0
  if (depth > LIMITS.depth) throw tooDeep(0)
  const members = Array.isArray(value) ? value : Object.values(value)
  let keys = members === value ? 0 : members.length
  for (const member of members) keys += countKeys(member, depth + 1)
  return keys
}

function countMatches(text: string, pattern: RegExp): number {
  let matches = 0
  while (pattern.test(text)) matches++
  return matches
}
