/**
 * Reads the file name and the charset of a multipart part. Busboy takes a backslash in a name for an escape, leaves
 * `%22` as it is, and reports no charset, so this sees each part's headers first. That uses busboy's internals.
 */
import type { Busboy } from 'busboy'
import { decodeText } from '../contract/text-decoding.ts'

export interface PartHeaders {
  /** Absent where busboy's own reading is right: `filename*`, or a name with backslash escapes. */
  filename?: string | undefined
  charset?: string | undefined
}

type Headers = Record<string, string[] | undefined>
type HeaderParser = { cb(headers: Headers): void }

const FILENAME = /(;\s*filename=)"([^"]+)"(?=\s*(?:;|$))/i
const CHARSET = /;\s*charset\s*=\s*"?([^\s";]+)"?/gi
/** A Windows path, which old browsers send whole, or one that would leave a folder on Windows. */
const WINDOWS_PATH = /^[A-Za-z]:\\|^\\|(^|\\)\.{1,2}[. ]*(\\|$)/

/** Calls `take` before each part. Busboy then gives a field's bytes as Latin-1, for the caller to decode. */
export function onPartHeaders(parser: Busboy, take: (headers: PartHeaders) => void): Busboy {
  let current: HeaderParser | null = null
  let isWrapped = false
  return Object.defineProperty(parser, '_hparser', {
    get: () => current,
    set(next: HeaderParser | null) {
      current = next
      if (!next || isWrapped) return
      isWrapped = true
      const { cb } = next
      next.cb = (headers) => {
        take(takeFrom(headers))
        cb(headers)
      }
    },
  })
}

function takeFrom(headers: Headers): PartHeaders {
  const [disposition = ''] = headers['content-disposition'] ?? []
  const [type = 'text/plain'] = headers['content-type'] ?? []
  const sent = disposition.match(FILENAME)?.[2]
  headers['content-disposition'] = [disposition.replace(FILENAME, '$1"file"')]
  headers['content-type'] = [type.replace(CHARSET, '')]
  const isPlain = sent !== undefined && !/;\s*filename\*=/i.test(disposition.replace(FILENAME, ''))
  return {
    // Browsers, fetch and curl escape these three characters alone (HTML, "multipart/form-data encoding algorithm").
    filename: isPlain ? decodeText(Buffer.from(sent, 'latin1')).replace(/%(22|0D|0A)/g, decodeURIComponent) : undefined,
    charset: [...type.matchAll(CHARSET)][0]?.[1],
  }
}

/** A file's name without any folder. A backslash that is no part of a path stays, as in `AC\DC.mp3`. */
export function withoutFolder(path: string): string {
  const name = path.slice(path.lastIndexOf('/') + 1)
  const last = WINDOWS_PATH.test(name) ? name.slice(name.lastIndexOf('\\') + 1) : name
  return last === '.' || last === '..' ? '' : last
}
