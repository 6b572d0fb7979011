import { Blob, File } from 'node:buffer'
import { joinPointer } from '../../contract/json.ts'
import { declaredText } from '../../media/declared-text.ts'
import type { FileStore, Part } from '../../media/multipart.ts'
import type { Exchange } from '../exchange.ts'
import { TemporaryFile } from '../stores/temporary-file.ts'
import { partsReadEarlier } from './earlier-upload.ts'
import { BodyReader, busy, SMALL_BODY } from './read-body.ts'

/** An upload that announces at most this many bytes stays in memory. */
const IN_MEMORY = 1024 * 1024
/** What a spooled upload may hold in memory without a share of the budget: its fields, and the chunk being parsed. */
const BESIDE_FILES = 4 * SMALL_BODY

/** The part of its remaining time for which an upload waits its turn. The rest is for its handler. */
const WAITING_PART = 0.9

/** Reads a body that is one file. An empty body is none. */
export async function readFile(exchange: Exchange, type: string, limit: number): Promise<File | undefined> {
  const upload = new Upload(exchange, limit)
  return upload.guard(async () => {
    for await (const chunk of upload.chunks()) await upload.append(chunk)
    await upload.finish()
    return upload.size > 0 ? upload.fileAt(0, upload.size, '', type) : undefined
  })
}

/** Reads a multipart body. A file part for which `isData` holds is given as text. An empty body has no parts. */
export async function readMultipart(
  exchange: Exchange,
  contentType: string,
  limit: number,
  isData: (part: Part) => boolean = () => false,
): Promise<Part[] | undefined> {
  const { splitParts } = await import('../../media/multipart.ts')
  const upload = new Upload(exchange, limit)
  return upload.guard(async () => {
    const { req } = exchange
    const isParsed = req.readableEnded && !Buffer.isBuffer((req as { body?: unknown }).body)
    const parts = isParsed ? await partsReadEarlier(req) : await splitParts(upload.chunks(), contentType, upload)
    let text = 0
    for (const part of parts ?? []) {
      if (typeof part.content === 'string' || !isData(part)) continue
      text += part.content.size
      if (text > SMALL_BODY) await upload.reader.reserve()
      part.content = declaredText(Buffer.from(await part.content.arrayBuffer()), part.charset, joinPointer([part.name]))
    }
    return parts
  })
}

/** The files of one request, one after another: in memory while they are small, and otherwise in a temporary file. */
class Upload implements FileStore {
  readonly reader: BodyReader
  size = 0
  readonly #exchange: Exchange
  #maySpool: boolean
  #chunks: Uint8Array[] = []
  #blob: Blob | undefined
  #file: TemporaryFile | undefined

  constructor(exchange: Exchange, limit: number) {
    this.reader = new BodyReader(exchange, limit)
    this.#exchange = exchange
    this.#maySpool = !(Number(exchange.req.headers['content-length']) <= IN_MEMORY)
  }

  /** Sees to it that the temporary file goes, however `read` and the request end. */
  async guard<Result>(read: () => Promise<Result>): Promise<Result> {
    try {
      const result = await read()
      if (this.size > IN_MEMORY) await this.#takeTurn()
      return result
    } finally {
      const exchange = this.#exchange
      const file = this.#file
      if (file) {
        exchange.afterwards(() => {
          if (exchange.reachedHandler) file.deleteWhenUnreachable()
          else file.delete().catch((error) => exchange.logError(error, 'A temporary file could not be deleted'))
        })
      }
    }
  }

  async *chunks(): AsyncIterable<Buffer> {
    for await (const chunk of this.reader.chunks()) {
      yield chunk
      const inMemory = this.reader.received - (this.#file ? this.size : 0)
      if (inMemory > (this.#maySpool ? BESIDE_FILES : SMALL_BODY)) await this.reader.reserve()
    }
  }

  async append(bytes: Uint8Array): Promise<void> {
    this.size += bytes.length
    this.#chunks.push(bytes)
    if (this.#maySpool && this.size > SMALL_BODY) this.#file ??= await this.#createFile()
    if (!this.#file) return
    for (const chunk of this.#chunks.splice(0)) await this.#file.append(chunk).catch(this.#diskFailed)
  }

  async finish(): Promise<void> {
    if (this.#file) await this.#file.finish().catch(this.#diskFailed)
    else this.#blob = new Blob(this.#chunks.splice(0))
  }

  fileAt(start: number, end: number, name: string, type: string): File {
    return (
      this.#file?.fileAt(start, end, name, type) ?? new File([(this.#blob as Blob).slice(start, end)], name, { type })
    )
  }

  /** The wait comes before the handler, and before an idempotency store opens a transaction for it. */
  async #takeTurn(): Promise<void> {
    const exchange = this.#exchange
    const { uploads, settings } = exchange.runtime
    const left = exchange.started + settings.limits.requestTime * 1000 - performance.now()
    if (!(await uploads.take(1, Math.max(0, left * WAITING_PART)))) throw busy()
    exchange.afterwards(() => uploads.give(1))
  }

  /** Without a folder to write in, as in a read-only container, the upload takes a share of the memory instead. */
  async #createFile(): Promise<TemporaryFile | undefined> {
    try {
      return await TemporaryFile.create()
    } catch (err) {
      this.#maySpool = false
      const { id: requestId, logger } = this.#exchange
      logger?.warn({ requestId, err }, 'An upload is kept in memory. Set TMPDIR to a writable folder')
      return undefined
    }
  }

  readonly #diskFailed = (error: unknown): never => {
    this.#exchange.logError(error, 'An upload could not be written to its temporary file')
    throw busy()
  }
}
