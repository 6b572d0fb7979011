import * as fs from 'node:fs'
import { dirname, extname, resolve } from 'node:path'
import { SetupError } from '../../../contract/findings.ts'
import { isObject } from '../../../contract/json.ts'
import { readText } from '../../../contract/text-decoding.ts'
import { readJson } from '../../../media/json.ts'
import type { Malformed } from '../../../media/malformed.ts'
import type { Snapshot } from './snapshot.ts'

/** The state as it is now, and what a reset returns to. */
export interface Contents {
  current: Snapshot
  seed: Snapshot
  /** The mock has written the file before. */
  saved?: boolean
}

const MOST_BYTES = 256 * 1024 * 1024
const MOST_DEPTH = 256

/** A JSON file of collections. Once the mock has written it, what it first held is kept under `$seed`. */
export class DataFile {
  readonly path: string
  #stamp: string | undefined

  constructor(path: string) {
    if (/^\.ya?ml$/i.test(extname(path)))
      throw new SetupError(`The mock writes its data as JSON. Name a .json file instead of ${path}.`)
    // Renaming over a symbolic link would replace the link.
    this.path = fs.existsSync(path) ? fs.realpathSync(path) : resolve(path)
    this.#attempt('written', () => {
      fs.mkdirSync(dirname(this.path), { recursive: true })
      fs.accessSync(dirname(this.path), fs.constants.W_OK)
    })
  }

  /** Gives what the file holds to `use`, if anyone else has changed it since `use` last accepted it. */
  whenChanged(use: (contents: Contents) => void): void {
    const stamp = this.#currentStamp()
    if (stamp === this.#stamp) return
    use(this.#read())
    this.#stamp = stamp
  }

  /** A crash leaves the old file or the new one, never a part of either. */
  write({ current, seed }: Contents): void {
    const temporary = `${this.path}.${process.pid}.tmp`
    // If this fails, the next request reads the file again, and so forgets the change that was not saved.
    this.#stamp = undefined
    this.#attempt('written', () => {
      const mode = fs.statSync(this.path, { throwIfNoEntry: false })?.mode
      try {
        fs.writeFileSync(temporary, `${JSON.stringify({ ...current, $seed: seed }, null, 2)}\n`, { flush: true, mode })
        fs.renameSync(temporary, this.path)
      } catch (error) {
        fs.rmSync(temporary, { force: true })
        throw error
      }
    })
    this.#stamp = this.#currentStamp()
  }

  #currentStamp(): string {
    const stats = this.#attempt('read', () => fs.statSync(this.path, { throwIfNoEntry: false }))
    if (stats && stats.size > MOST_BYTES) throw new SetupError(`${this.path} is larger than the limit of 256 MiB.`)
    return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : ''
  }

  #read(): Contents {
    const bytes = fs.existsSync(this.path) ? this.#attempt('read', () => fs.readFileSync(this.path)) : Buffer.alloc(0)
    const { text, confidence, reason } = readText(bytes)
    // The next save would make garbled letters last.
    if (confidence === 'doubtful') throw new SetupError(`${this.path} ${reason}. Save all of it as UTF-8.`)
    const content = text.trim() === '' ? {} : parse(text, this.path)
    if (!isObject(content) || !isObject(content.$seed ?? {})) {
      throw new SetupError(`${this.path} must map each collection to its items, like { "/pets": [{ "name": "Rex" }] }.`)
    }
    const { $seed, ...current } = content
    return { current, seed: isObject($seed) ? $seed : current, saved: isObject($seed) }
  }

  #attempt<Result>(verb: string, work: () => Result): Result {
    try {
      return work()
    } catch (error) {
      throw new SetupError(`The data file ${this.path} cannot be ${verb} (${(error as NodeJS.ErrnoException).code}).`)
    }
  }
}

/** A number that JavaScript would round is refused, since the file would then be written back with another. */
function parse(text: string, path: string): unknown {
  try {
    return readJson(text, MOST_DEPTH)
  } catch (error) {
    const { pointer, message } = error as Malformed
    const line = (_: string, position: string): string =>
      `on line ${text.slice(0, Number(position)).split('\n').length}`
    const fault = `${path}${pointer && ` at ${pointer}`} ${message.replace(/at position (\d+)/, line)}`
    throw new SetupError(`${fault}${surroundingsOfFault(text)}.`)
  }
}

/** For some faults the parser gives the text around them instead of a position. */
function surroundingsOfFault(text: string): string {
  try {
    JSON.parse(text)
    return ''
  } catch (error) {
    const excerpt = (error as Error).message.match(/, (?:\.{3})?"(.*)"(?:\.{3})? is not valid JSON$/s)?.[1]
    return excerpt ? ` near \`${excerpt.replace(/\s+/g, ' ').trim()}\`` : ''
  }
}
