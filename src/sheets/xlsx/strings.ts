import { unreadableSheet } from '../sheet-problem.ts'
import type { Archive } from './archive.ts'

/** A cell has at most 32,767 characters, each of which may be spelled with seven. */
const LONGEST = 7 * 32_767
const MIB = 1024 * 1024
const MOST_SHARED = 128 * MIB
const STRINGS_IN_BLOCK = 256

/** Gathers the text of one string or value: its runs, without the phonetic guides (ECMA-376, part 1, 18.4). */
export class TextGatherer {
  #text = ''
  #isInText = false
  #isInGuide = false

  open(name: string): void {
    if (name === 'rPh') this.#isInGuide = true
    else if (name === 't' || name === 'v') this.#isInText = !this.#isInGuide
  }

  text(text: string): void {
    if (!this.#isInText) return
    this.#text += text
    if (this.#text.length > LONGEST) throw new Error('a cell has more than 32767 characters')
  }

  close(name: string): void {
    this.#isInText = false
    if (name === 'rPh') this.#isInGuide = false
  }

  /** What XML cannot hold is spelled `_xHHHH_`. A NUL or half a surrogate pair is no text, and no database stores it. */
  take(): string {
    const text = this.#text
    this.#text = ''
    if (!text.includes('_x')) return text
    const plain = text.replace(/_x([\dA-Fa-f]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
    if (/[\0\p{Cs}]/u.test(plain)) throw new Error('a cell holds a NUL or half of a character')
    return plain
  }
}

/** The strings that cells refer to by number. As bytes they take half the memory, and none of the heap. */
export class SharedStrings {
  /** Each starts with the offsets at which its strings start and end. */
  readonly #blocks: Buffer[] = []
  #count = 0
  #size = 0

  static async read(archive: Archive, path: string | undefined): Promise<SharedStrings> {
    const strings = new SharedStrings()
    if (!path || !archive.has(path)) return strings
    const gatherer = new TextGatherer()
    const pending: string[] = []
    await archive.read(path, {
      open: (name) => gatherer.open(name),
      text: (text) => gatherer.text(text),
      close(name) {
        gatherer.close(name)
        if (name === 'si' && pending.push(gatherer.take()) === STRINGS_IN_BLOCK) strings.#add(pending.splice(0))
      },
    })
    strings.#add(pending)
    return strings
  }

  at(index: number): string {
    const block = index < this.#count ? this.#blocks[Math.floor(index / STRINGS_IN_BLOCK)] : undefined
    if (!block) throw new Error('a cell refers to a string that is missing')
    const at = 4 * (index % STRINGS_IN_BLOCK)
    return block.toString('utf8', block.readUInt32LE(at), block.readUInt32LE(at + 4))
  }

  #add(texts: string[]): void {
    let end = 4 * (texts.length + 1)
    const size = texts.reduce((sum, text) => sum + Buffer.byteLength(text), end)
    this.#size += size
    this.#count += texts.length
    if (this.#size > MOST_SHARED) {
      throw unreadableSheet(`The workbook has more than ${MOST_SHARED / MIB} MiB of text. Split it, or save it as CSV.`)
    }
    const block = Buffer.alloc(size)
    block.writeUInt32LE(end)
    for (const [index, text] of texts.entries()) {
      end += block.write(text, end)
      block.writeUInt32LE(end, 4 * (index + 1))
    }
    this.#blocks.push(block)
  }
}
