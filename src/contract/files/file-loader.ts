import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs'
import { count, LIMITS, MAX_SIZE } from '../limits.ts'
import { DISK, type FileTree } from './file-tree.ts'
import { Source } from './source.ts'

/** Why a file cannot be had. The message completes a sentence about it. */
export class Unreadable extends Error {}

const TOO_LARGE = `takes the contract past its limit of ${MAX_SIZE}`

export function isRemote(address: string): boolean {
  return /^https?:\/\//i.test(address)
}

/** The files that have been read or fetched for one contract, each once, and within its limits. */
export class FileLoader {
  readonly allowsRemote: boolean
  readonly tree: FileTree
  readonly #sources = new Map<string, Source | Unreadable>()
  readonly #wanted = new Set<string>()
  #bytesLeft: number = LIMITS.bytes
  #fetches = 0

  constructor(allowsRemote: boolean, tree: FileTree = DISK) {
    this.tree = tree
    this.allowsRemote = allowsRemote
  }

  /** Throws `Unreadable`, or what the file system throws. A remote file is there only after `fetchWanted`. */
  get(address: string): Source {
    if (!this.#sources.has(address)) {
      if (this.#sources.size + this.#wanted.size >= LIMITS.files) {
        throw new Unreadable(`takes the contract past its limit of ${count(LIMITS.files)} files`)
      }
      if (isRemote(address)) this.#wanted.add(address)
      else this.#sources.set(address, new Source(address, this.#read(address), this.tree.nameOf?.(address)))
    }
    const found = this.#sources.get(address) ?? new Unreadable('has not been fetched')
    if (found instanceof Unreadable) throw found
    return found
  }

  /** Fetches the remote files that `get` was asked for, and answers whether there were any. */
  async fetchWanted(): Promise<boolean> {
    const wanted = [...this.#wanted]
    this.#wanted.clear()
    const queue = wanted.values()
    const work = async (): Promise<void> => {
      for (const address of queue) this.#sources.set(address, await this.#fetch(address).catch(asUnreadable))
    }
    await Promise.all(Array.from({ length: 8 }, work))
    return wanted.length > 0
  }

  /** Undoes what overlays have changed, for another round of reading. */
  discardEdits(): void {
    for (const [address, source] of this.#sources) {
      if (source instanceof Source && source.isParsed) this.#sources.set(address, source.unedited())
    }
  }

  #read(file: string): Uint8Array {
    const stored = this.tree.read?.(file)
    if (stored) {
      this.#spend(stored.length)
      return stored
    }
    const descriptor = openSync(file, 'r')
    try {
      const stats = fstatSync(descriptor)
      if (stats.isFile()) {
        this.#spend(stats.size)
        return readFileSync(descriptor)
      }
      // A pipe tells its size only by ending.
      const chunks: Buffer[] = []
      const buffer = Buffer.alloc(1 << 16)
      for (let size = readSync(descriptor, buffer); size > 0; size = readSync(descriptor, buffer)) {
        this.#spend(size)
        chunks.push(Buffer.from(buffer.subarray(0, size)))
      }
      return Buffer.concat(chunks)
    } finally {
      closeSync(descriptor)
    }
  }

  async #fetch(address: string): Promise<Source> {
    if (++this.#fetches > LIMITS.remoteFiles) {
      throw new Unreadable(`takes the contract past its limit of ${LIMITS.remoteFiles} remote files`)
    }
    const response = await fetch(address, { signal: AbortSignal.timeout(LIMITS.remoteSeconds * 1000) })
    if (!response.ok) {
      await response.body?.cancel()
      throw new Unreadable(`returned the status ${response.status}`)
    }
    const chunks: Uint8Array[] = []
    for await (const chunk of response.body ?? []) {
      this.#spend(chunk.length)
      chunks.push(chunk)
    }
    // After a redirect, references are relative to where the file was found (RFC 3986, 5.1.3).
    return new Source(response.url, Buffer.concat(chunks))
  }

  #spend(bytes: number): void {
    if (bytes > this.#bytesLeft) throw new Unreadable(TOO_LARGE)
    this.#bytesLeft -= bytes
  }
}

function asUnreadable(error: Error): Unreadable {
  if (error instanceof Unreadable) return error
  if (error.name === 'TimeoutError') return new Unreadable(`did not arrive within ${LIMITS.remoteSeconds} seconds`)
  const cause = error.cause as NodeJS.ErrnoException | undefined
  return new Unreadable(`cannot be fetched (${cause?.code ?? cause?.message ?? error.message})`)
}
