import type { File } from 'node:buffer'
import { essenceOf, kindOf } from '../../contract/media-type.ts'
import type { Entries } from '../../media/html/drafts.ts'
import { Malformed } from '../../media/malformed.ts'
import { readPairs, unescapeQuery } from '../../media/pairs.ts'
import type { Exchange } from '../exchange.ts'
import { hasBody } from '../http/send.ts'
import { Problem } from '../problem.ts'
import { readBytes, textOf } from '../stages/read-body.ts'
import { readMultipart } from '../stages/read-upload.ts'

const MOST_ENTRIES = 10_000

export function entriesOf(text: string): Entries {
  const pairs = [...readPairs(text, '&')]
  if (pairs.reduce((count, [, values]) => count + values.length, 0) > MOST_ENTRIES)
    throw new Malformed(`has more than ${MOST_ENTRIES} entries`)
  return new Map(pairs.map(([name, values]) => [name, values.map(unescapeQuery)]))
}

/** Reads the body of a form. With `takesFiles` it may be as large as an upload. */
export async function readEntries(exchange: Exchange, takesFiles: boolean): Promise<Entries> {
  const { req, runtime } = exchange
  if (!hasBody(req)) return new Map()
  const contentType = req.headers['content-type'] ?? ''
  const kind = kindOf(essenceOf(contentType))
  if (kind !== 'form' && kind !== 'multipart') throw new Problem(415, 'With `_form`, send what an HTML form sends.')
  if (req.readableEnded) return readEarlier(exchange)
  const { bodySize, uploadSize } = runtime.settings.limits
  if (kind === 'form') return entriesOf(textOf(await readBytes(exchange, bodySize), contentType))
  const entries = new Map<string, (string | File)[]>()
  const parts = await readMultipart(exchange, contentType, takesFiles ? uploadSize : bodySize)
  for (const { name, content } of parts ?? []) entries.set(name, [...(entries.get(name) ?? []), content])
  return entries
}

/** In an existing app, `express.urlencoded()` may have read the body already. */
function readEarlier({ req }: Exchange): Entries {
  const { body } = req as { body?: unknown }
  const entries = typeof body === 'object' && body !== null && Object.entries(body)
  if (!entries || entries.some(([, value]) => [value].flat().some((each) => typeof each !== 'string')))
    throw new Error('Other middleware has consumed this form. Mount the API before it.')
  return new Map(entries.map(([name, value]) => [name, [value].flat()]))
}
