// YAML (RFC 9512), limited to the values that JSON has.
import type * as Library from 'js-yaml'
import { joinPointer } from '../contract/json.ts'
import type { Shape } from '../contract/schema/shape.ts'
import type { Codec } from './codec.ts'
import { readByBranch } from './coerce.ts'
import { currentRounding, ExactNumber, isRecord, losesDigits } from './json.ts'
import { Malformed, refuseProto, tooDeep } from './malformed.ts'

export const yaml: Codec = {
  async read(text, shape, depth, asWritten) {
    const run = currentRounding()
    const reader = new Reader(await import('js-yaml'), text, depth)
    const root = reader.root()
    return root && run(() => reader.value(root, asWritten ? undefined : shape, []))
  },
  /** YAML 1.2, 5.2. */
  charsetOf(bytes) {
    if (/^(\xff\xfe|\xfe\xff)/.test(bytes.toString('latin1', 0, 2))) return 'utf-16'
    return bytes[0] === 0 ? 'utf-16be' : bytes[1] === 0 ? 'utf-16le' : undefined
  },
  write: (data) => `${block(data, '')}\n`,
  rows: (_, __, samples) => ({
    open: samples.length > 0 ? '' : '[]\n',
    item: (row) => `${block([row], '')}\n`,
    close: '',
  }),
}

/** Text that needs no quotes in any reader. Whatever else could be a number, a date or syntax gets them. */
const PLAIN = /^(?:_?\p{L}|\/)[\p{L}\p{M}\p{N} _.,/@()'+-]*(?<! )$/u
const RESERVED = /^(y|n|yes|no|on|off|true|false|null|e[+-]?\d+)$/i
/** JSON leaves these bare, but YAML forbids them or, in 1.1, takes them for line breaks. */
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g
/** A key of over 1,024 characters must follow a `?` (YAML 1.2, 7.4.2). */
const LONGEST_KEY = 1000

/** Writes a value whose first line is already indented. */
function block(value: unknown, indent: string): string {
  const inner = `${indent}  `
  if (Array.isArray(value)) return Array.from(value, (item) => `- ${block(item, inner)}`).join(`\n${indent}`) || '[]'
  if (!isRecord(value)) return scalar(value)
  const lines = Object.entries(value).flatMap(([name, member]) => {
    if (member === undefined || typeof member === 'function' || typeof member === 'symbol') return []
    const [key, text] = [scalar(name), block(member, inner)]
    const isNested = (Array.isArray(member) || isRecord(member)) && text !== '[]' && text !== '{}'
    return `${key.length > LONGEST_KEY ? `? ${key}\n${indent}` : key}:${isNested ? `\n${inner}` : ' '}${text}`
  })
  return lines.join(`\n${indent}`) || '{}'
}

function scalar(value: unknown): string {
  if (typeof value === 'string') {
    if (value.length <= LONGEST_KEY && PLAIN.test(value) && !RESERVED.test(value)) return value
    return JSON.stringify(value).replace(
      UNPRINTABLE,
      (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`,
    )
  }
  const text = value instanceof ExactNumber ? value.digits : (JSON.stringify(value) ?? 'null')
  // To YAML 1.1, an exponent without a point is text.
  return text.replace(/^(-?\d+)e/, '$1.0e')
}

/** What all the aliases of a body may stand for together. */
const ALIASED = { values: 100_000, characters: 1_000_000 }
const NULL = /^(~|null|Null|NULL|)$/
const BOOLEAN = /^(true|True|TRUE|false|False|FALSE)$/
const OLD_BOOLEAN = /^([Yy]es|YES|[Nn]o|NO|[Oo]n|ON|[Oo]ff|OFF)$/
const NUMBER = /^([+-]?((\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?|\.(inf|Inf|INF))|0o[0-7]+|0x[\da-fA-F]+|\.(nan|NaN|NAN))$/
/** The tags of JSON's types (YAML 1.2, 10.2), each with the plain text that it may have. */
const TAGS = new Map([
  ['null', NULL],
  ['bool', BOOLEAN],
  ['int', /^([+-]?\d+|0o[0-7]+|0x[\da-fA-F]+)$/],
  ['float', NUMBER],
])

type Path = (string | number)[]
type Node = Scalar | Node[] | Map<string, Node>
interface Scalar {
  text: string
  offset: number
  /** `open` has neither quotes nor a tag, so the schema may decide its type. `typed` has a tag such as `!!int`. */
  form: 'text' | 'open' | 'typed'
}

/** Reads the parser's events into a tree of text, and then types that by the schema. */
class Reader {
  readonly #library: typeof Library
  readonly #text: string
  readonly #depth: number
  readonly #anchors = new Map<string, Node>()
  readonly #left = { ...ALIASED }
  #events: Library.Event[] = []
  #lineStarts: number[] | undefined
  #next = 0
  /** Where the latest node starts. An empty value has no place of its own. */
  #offset = 0

  constructor(library: typeof Library, text: string, depth: number) {
    this.#library = library
    this.#text = text
    this.#depth = depth
  }

  /** The one document, or undefined if the text holds only comments. */
  root(): Node | undefined {
    try {
      this.#events = this.#library.parseEvents(this.#text, { maxDepth: this.#depth + 3 })
    } catch (error) {
      if (error instanceof RangeError) throw tooDeep(this.#depth)
      if (!(error instanceof this.#library.YAMLException)) throw error
      if (error.reason.includes('maxDepth')) throw tooDeep(this.#depth)
      throw this.#fault(`is not well-formed YAML: ${error.reason.slice(0, 200)}`, [], error.mark?.position)
    }
    let root: Node | undefined
    for (; this.#next < this.#events.length; this.#next++) {
      const { directives } = this.#events[this.#next++] as Library.DocumentEvent
      if (directives.some(({ kind }) => kind === 'tag')) throw new Malformed('must not have a %TAG directive')
      const node = this.#node([])
      if ('form' in node && node.form === 'open' && node.text === '') continue
      if (root) throw this.#fault('must be one YAML document, but there is another', [])
      root = node
    }
    return root
  }

  /** With no shape, values have the types of YAML 1.2 alone. */
  value(node: Node, shape: Shape | undefined, path: Path): unknown {
    if ('form' in node) return this.#scalar(node, shape, path)
    const read = (branch: Shape | undefined): unknown =>
      Array.isArray(node)
        ? node.map((item, index) => this.value(item, branch?.item(index), [...path, index]))
        : Object.fromEntries(
            [...node].map(([key, item]) => [key, this.value(item, branch?.member(key), [...path, key])]),
          )
    return shape ? readByBranch(node, shape, read) : read(undefined)
  }

  #scalar({ text, form, offset }: Scalar, shape: Shape | undefined, path: Path): unknown {
    if (form === 'text') return text
    if (NULL.test(text)) return null
    const types = form === 'open' ? shape?.types : undefined
    const mayBeText = types?.has('string')
    if (BOOLEAN.test(text)) return mayBeText && !types?.has('boolean') ? text : /^t/i.test(text)
    if (types && OLD_BOOLEAN.test(text) && (types.size === 0 || types.has('boolean'))) {
      if (types.size > 0 && !mayBeText) return /^(yes|on)$/i.test(text)
      throw this.#fault('is a boolean in YAML 1.1 and text in 1.2; write true or false, or add quotes', path, offset)
    }
    if (!NUMBER.test(text) || (mayBeText && !types?.has('number') && !types?.has('integer'))) return text
    if (shape && /^[+-]?0\d+$/.test(text) && Math.abs(Number(text)) > 7) {
      throw this.#fault('has a leading zero, which means octal in YAML 1.1; remove it, or add quotes', path, offset)
    }
    const value = Number(text)
    if (Number.isNaN(value)) throw this.#fault('must be a finite number', path, offset)
    if (!Number.isFinite(value) || (TAGS.get('int')?.test(text) && losesDigits(text.replace('+', '')))) {
      throw this.#fault('is too large a number to be read exactly', path, offset)
    }
    return value
  }

  #node(path: Path): Node {
    const { EVENT_ID, SCALAR_STYLE, getScalarValue } = this.#library
    const event = this.#events[this.#next++] as Exclude<Library.Event, Library.DocumentEvent | Library.PopEvent>
    const anchor = this.#text.slice(event.anchorStart, event.anchorEnd)
    if (event.type === EVENT_ID.ALIAS) {
      this.#offset = event.anchorStart - 1
      const target = this.#anchors.get(anchor)
      if (!target) throw this.#fault('is an alias, but no anchor of that name is complete before it', path)
      return this.#copy(target, path.length)
    }
    this.#offset = Math.max(this.#offset, event.type === EVENT_ID.SCALAR ? event.valueStart : event.start)
    this.#anchors.delete(anchor)
    const tag = this.#text.slice(event.tagStart, event.tagEnd).replace(/^!<tag:yaml\.org,2002:(\w+)>$/, '!!$1')
    const own = event.type === EVENT_ID.SCALAR ? '!!str' : event.type === EVENT_ID.MAPPING ? '!!map' : '!!seq'
    const text = event.type === EVENT_ID.SCALAR ? getScalarValue(this.#text, event) : ''
    const isTyped = own === '!!str' && tag.startsWith('!!') && TAGS.get(tag.slice(2))?.test(text)
    if (!isTyped && !['', '!', own].includes(tag)) {
      throw this.#fault(`cannot have the tag ${tag.slice(0, 60)}`, path, event.tagStart)
    }
    let node: Node
    if (event.type === EVENT_ID.SCALAR) {
      const isOpen = !tag && event.style === SCALAR_STYLE.PLAIN
      node = { text, offset: this.#offset, form: isTyped ? 'typed' : isOpen ? 'open' : 'text' }
    } else if (path.length >= this.#depth) throw tooDeep(this.#depth)
    else node = event.type === EVENT_ID.MAPPING ? this.#mapping(path) : this.#list(path)
    if (anchor) this.#anchors.set(anchor, node)
    return node
  }

  #list(path: Path): Node[] {
    const items: Node[] = []
    while (!this.#ends()) items.push(this.#node([...path, items.length]))
    return items
  }

  #mapping(path: Path): Map<string, Node> {
    const members = new Map<string, Node>()
    let merged: Node[] | undefined
    while (!this.#ends()) {
      const key = this.#node(path)
      if (!('form' in key)) throw this.#fault('must not have a list or a mapping as a key', path)
      refuseProto(key.text)
      const merges = key.form === 'open' && key.text === '<<'
      if (merges ? merged : members.has(key.text)) throw this.#fault('is given twice', [...path, key.text])
      const value = this.#node([...path, key.text])
      if (merges) merged = Array.isArray(value) ? value : [value]
      else members.set(key.text, value)
    }
    // A mapping's own keys win, and then those of the earliest source (https://yaml.org/type/merge.html).
    for (const source of merged ?? []) {
      if (!(source instanceof Map)) throw this.#fault('must be a mapping or a list of mappings', [...path, '<<'])
      for (const [key, value] of source) if (!members.has(key)) members.set(key, value)
    }
    return members
  }

  /** Steps over the end of a list or mapping, if that comes next. */
  #ends(): boolean {
    const ends = this.#events[this.#next]?.type === this.#library.EVENT_ID.POP
    if (ends) this.#next++
    return ends
  }

  /** An alias gives a copy, so that a handler which changes one place does not change another. */
  #copy(node: Node, level: number): Node {
    const texts = 'form' in node ? [node.text] : node instanceof Map ? node.keys() : []
    for (const text of texts) this.#left.characters -= text.length
    if (--this.#left.values < 0 || this.#left.characters < 0) {
      const most = `${ALIASED.values} values or ${ALIASED.characters} characters`
      throw this.#fault(`has aliases that expand to more than ${most}`, [])
    }
    if ('form' in node) return node
    if (level >= this.#depth) throw tooDeep(this.#depth)
    if (Array.isArray(node)) return node.map((item) => this.#copy(item, level + 1))
    return new Map([...node].map(([key, item]) => [key, this.#copy(item, level + 1)]))
  }

  #fault(detail: string, path: Path, offset = this.#offset): Malformed {
    this.#lineStarts ??= [0, ...Array.from(this.#text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)]
    // A union's branches may each meet an error, so the line is found by bisection.
    let [line, after] = [0, this.#lineStarts.length]
    while (after - line > 1) {
      const middle = (line + after) >> 1
      if ((this.#lineStarts[middle] as number) <= offset) line = middle
      else after = middle
    }
    const column = offset - (this.#lineStarts[line] as number) + 1
    return new Malformed(`${detail} (line ${line + 1}, column ${column})`, joinPointer(path))
  }
}
