import { Blob, File } from 'node:buffer'
import { randomUUID } from 'node:crypto'
import { existsSync, openAsBlob, rmSync } from 'node:fs'
import { type FileHandle, open, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { ReadableStream } from 'node:stream/web'
import { measureMemory } from 'node:vm'

const READ_SIZE = 64 * 1024
/** The garbage collector does not see disk space, so it is started when this much has been left to it. */
const COLLECT_AFTER = { files: 256, bytes: 1024 ** 3 }
/** Here an open file can be reached without a name, so not even a crash leaves it behind. */
const DESCRIPTORS = process.platform === 'linux' && existsSync('/proc/self/fd') ? '/proc/self/fd' : undefined

const named = new Set<string>()
if (!DESCRIPTORS) {
  process.once('exit', () => {
    for (const path of named) rmSync(path, { force: true })
  })
}

interface Opened {
  handle: FileHandle
  path: string
}

async function remove({ handle, path }: Opened): Promise<void> {
  await handle.close()
  if (named.delete(path)) await rm(path, { force: true })
}

const unreachable = new FinalizationRegistry<Opened>((opened) => void remove(opened).catch(() => {}))
let uncollected = { files: 0, bytes: 0 }
let serial = 0

/** The bytes of an upload on disk. They stay for as long as any `File` that was made from them can be reached. */
export class TemporaryFile {
  readonly #opened: Opened
  #size = 0
  #whole: Blob | undefined

  private constructor(opened: Opened) {
    this.#opened = opened
    unreachable.register(this, opened, this)
  }

  static async create(): Promise<TemporaryFile> {
    const path = join(tmpdir(), `specbound-upload-${randomUUID()}`)
    const handle = await open(path, 'wx+', 0o600)
    const file = new TemporaryFile({ handle, path: DESCRIPTORS ? `${DESCRIPTORS}/${handle.fd}` : path })
    if (DESCRIPTORS) await rm(path)
    else named.add(path)
    return file
  }

  async append(bytes: Uint8Array): Promise<void> {
    await this.#opened.handle.appendFile(bytes)
    this.#size += bytes.length
  }

  /** Call it after the last `append`, and before `fileAt`. */
  async finish(): Promise<void> {
    const { handle, path } = this.#opened
    // Node refuses to read a blob whose file has another size or fraction of a second than it had. With a fraction of
    // its own, a blob that has outlived this file cannot read a later one that was given the same descriptor.
    serial = (serial + 2) % 1e6
    const time = Math.floor(Date.now() / 1000) + (serial + 0.5) / 1e6
    await handle.utimes(time, time)
    this.#whole = await openAsBlob(path)
  }

  fileAt(start: number, end: number, name: string, type: string): File {
    return this.#backing(new File([(this.#whole as Blob).slice(start, end)], name, { type }), start)
  }

  /** For bytes that no handler has seen. */
  delete(): Promise<void> {
    unreachable.unregister(this)
    return remove(this.#opened)
  }

  /** For bytes that a handler may have kept. */
  deleteWhenUnreachable(): void {
    uncollected = { files: uncollected.files + 1, bytes: uncollected.bytes + this.#size }
    if (uncollected.files < COLLECT_AFTER.files && uncollected.bytes < COLLECT_AFTER.bytes) return
    uncollected = { files: 0, bytes: 0 }
    // This is the one way to ask for a collection without a command-line flag.
    measureMemory({ execution: 'eager' }).catch(() => {})
  }

  /**
   * The blob is a real one, so `FormData`, `fetch` and `new Blob` take it. Its own methods refer to this object, and so
   * the blob, its slices and its streams all keep the file alive.
   */
  #backing<Backed extends Blob>(blob: Backed, offset: number): Backed {
    const methods = {
      slice: (start = 0, end = blob.size, type?: string): Blob => {
        const from = Math.trunc(start) || 0
        const skipped = from < 0 ? Math.max(0, blob.size + from) : Math.min(from, blob.size)
        return this.#backing(Blob.prototype.slice.call(blob, from, Math.trunc(end) || 0, type), offset + skipped)
      },
      stream: () => this.#stream(offset, offset + blob.size),
      arrayBuffer: async () => (await this.#read(offset, blob.size)).buffer,
      bytes: () => this.#read(offset, blob.size),
      text: async () => new TextDecoder().decode(await this.#read(offset, blob.size)),
    }
    for (const [name, value] of Object.entries(methods))
      Object.defineProperty(blob, name, { value, configurable: true, writable: true })
    return blob
  }

  #stream(start: number, end: number): ReadableStream<Uint8Array> {
    let position = start
    return new ReadableStream({
      type: 'bytes',
      pull: async (controller) => {
        const length = Math.min(READ_SIZE, end - position)
        if (length > 0) controller.enqueue(await this.#read(position, length))
        position += length
        if (position < end) return
        controller.close()
        controller.byobRequest?.respond(0)
      },
    })
  }

  async #read(position: number, length: number): Promise<Uint8Array<ArrayBuffer>> {
    const bytes = new Uint8Array(length)
    for (let filled = 0; filled < length; ) {
      const most = Math.min(length - filled, 2 ** 30)
      const { bytesRead } = await this.#opened.handle.read(bytes, filled, most, position + filled)
      if (bytesRead === 0) throw new Error('The temporary file of an upload has been truncated.')
      filled += bytesRead
    }
    return bytes
  }
}
