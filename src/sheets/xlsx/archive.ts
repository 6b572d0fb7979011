import { Readable } from 'node:stream'
import { StringDecoder } from 'node:string_decoder'
import { SaxesParser } from 'saxes'
import yauzl from 'yauzl'
import { isProblem, type Problem } from '../../server/problem.ts'
import { unreadableSheet } from '../sheet-problem.ts'
import { chunksOf } from '../sheet-source.ts'

/** Names come without their namespace prefix. */
export interface XmlListener {
  open(name: string, attributes: Record<string, string>): void
  text?(text: string): void
  close?(name: string): void
}

const MIB = 1024 * 1024
const MOST_ENTRIES = 10_000
/** The XML parser holds a tag or a text whole. A cell has at most 32,767 characters. */
const LONGEST_TOKEN = 4 * MIB
const DEEPEST = 100

class BlobReader extends yauzl.RandomAccessReader {
  readonly #file: Blob

  constructor(file: Blob) {
    super()
    this.#file = file
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(chunksOf(this.#file, start, end), { objectMode: false })
  }
}

/** The XML parts of a ZIP file. The limit counts the bytes that come out, whatever sizes the file declares. */
export class Archive {
  readonly #zip: yauzl.ZipFile
  readonly #entries: Map<string, yauzl.Entry>
  readonly #limit: number
  /** By part, since one may be read twice. */
  readonly #unpacked = new Map<string, number>()
  #total = 0

  private constructor(zip: yauzl.ZipFile, entries: Map<string, yauzl.Entry>, limit: number) {
    this.#zip = zip
    this.#entries = entries
    this.#limit = limit
  }

  static async open(file: Blob, limit = 512 * MIB): Promise<Archive> {
    try {
      const zip = await yauzl.fromRandomAccessReaderPromise(new BlobReader(file), file.size, { autoClose: false })
      if (zip.entryCount > MOST_ENTRIES) throw unreadableSheet(`The workbook has more than ${MOST_ENTRIES} parts.`)
      const entries = new Map<string, yauzl.Entry>()
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry)
      return new Archive(zip, entries, limit)
    } catch (error) {
      throw damaged(error)
    }
  }

  has(path: string): boolean {
    return this.#entries.has(path.toLowerCase())
  }

  /** Records that `size` bytes have come out of a part so far. */
  count(part: string, size: number): void {
    const more = size - (this.#unpacked.get(part) ?? 0)
    if (more <= 0) return
    this.#unpacked.set(part, size)
    this.#total += more
    if (this.#total <= this.#limit) return
    const limit = this.#limit % MIB === 0 ? `${this.#limit / MIB} MiB` : `${this.#limit} bytes`
    throw unreadableSheet(`The workbook unpacks to more than ${limit}. Split it, or save it as CSV.`)
  }

  async read(path: string, listener: XmlListener): Promise<void> {
    for await (const _ of this.parse(path, listener));
  }

  /** Tells the listener of a part's elements, and pauses after each chunk. */
  async *parse(path: string, listener: XmlListener): AsyncGenerator<void> {
    const entry = this.#entries.get(path.toLowerCase())
    if (!entry) throw damaged(new Error(`${path} is missing`))
    if (entry.isEncrypted()) throw unreadableSheet('The file has a password. Save it without one.')
    let [size, sizeAtTag, depth] = [0, 0, 0]
    const parser = new SaxesParser({ position: false, xmlns: false } as const)
    parser.on('opentag', ({ name, attributes }) => {
      if (++depth > DEEPEST) throw new Error(`${path} is nested too deeply`)
      sizeAtTag = size
      listener.open(localName(name), attributes)
    })
    parser.on('closetag', ({ name }) => {
      depth--
      listener.close?.(localName(name))
    })
    parser.on('text', (text) => listener.text?.(text))
    parser.on('cdata', (text) => listener.text?.(text))
    try {
      let decoder: StringDecoder | undefined
      for await (const chunk of (await this.#zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        size += chunk.length
        this.count(path, size)
        if (size - sizeAtTag > LONGEST_TOKEN)
          throw new Error(`${path} has a text of more than ${LONGEST_TOKEN / MIB} MiB`)
        decoder ??= new StringDecoder(chunk[0] === 0xff ? 'utf16le' : 'utf8')
        parser.write(decoder.write(chunk))
        yield
      }
      parser.close()
    } catch (error) {
      throw damaged(error)
    }
  }
}

export function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1)
}

function damaged(error: unknown): Problem {
  if (isProblem(error)) return error
  const cause = (error as Error).message.slice(0, 120).replace(/\.$/, '')
  return unreadableSheet(
    `The file is a workbook or an archive that cannot be read (${cause}). Save it again as XLSX or CSV.`,
  )
}
