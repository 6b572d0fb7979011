// A link to another page repeats the request's filters, which may be too long for a header that passes a proxy.
// Such a link carries its filters compressed, which any instance can read. Where even that is too long, it names them
// by their digest, and this instance keeps them for as long as it has room.
import { maxHeaderSize } from 'node:http'
import { deflateRawSync, inflateRawSync } from 'node:zlib'
import { readPairs } from '../../media/pairs.ts'
import { digest } from '../digest.ts'
import type { Exchange } from '../exchange.ts'
import { Problem, problemType } from '../problem.ts'
import type { Site } from '../site.ts'

/** Generated clients know this name (templates/client/pages.ts). */
const PARAMETER = 'specbound-query'
/** No digest has a dot. */
const COMPRESSED = 'z.'
const MOST_CHARACTERS = 4_000_000
const MOST_QUERIES = 2000

/** The least recently used query is the first. */
const stores = new WeakMap<Site, { queries: Map<string, string>; size: number }>()

/** Gives the `name=value` that stands for a query, in at most `room` characters unless even a digest is longer. */
export function saveQuery(site: Site, query: string, room: number): string {
  const compressed = `${PARAMETER}=${COMPRESSED}${deflateRawSync(query).toString('base64url')}`
  if (compressed.length <= room && query.length <= maxHeaderSize) return compressed
  const store = stores.get(site) ?? { queries: new Map(), size: 0 }
  stores.set(site, store)
  const key = digest(query)
  if (!store.queries.delete(key)) store.size += query.length
  store.queries.set(key, query)
  for (const [oldest, text] of store.queries) {
    if (store.size <= MOST_CHARACTERS && store.queries.size <= MOST_QUERIES) break
    store.queries.delete(oldest)
    store.size -= text.length
  }
  return `${PARAMETER}=${key}`
}

/** Puts a saved query back into a request. One that is gone is an error, since the list would be unfiltered. */
export function restoreQuery(site: Site, exchange: Exchange): void {
  const key = exchange.search.includes(PARAMETER) ? exchange.query.get(PARAMETER)?.[0] : undefined
  if (key === undefined) return
  const saved = key.startsWith(COMPRESSED) ? inflate(key.slice(COMPRESSED.length)) : stores.get(site)?.queries.get(key)
  if (saved === undefined) {
    const detail = `This link's filters are no longer known. Replace "${PARAMETER}" with those of the first request.`
    throw new Problem(410, detail, { type: problemType('link-expired'), title: 'Link Expired' })
  }
  exchange.query.delete(PARAMETER)
  for (const [name, values] of readPairs(saved, '&')) if (!exchange.query.has(name)) exchange.query.set(name, values)
}

/** A compressed query may be no longer than a plain one could have been. */
function inflate(text: string): string {
  try {
    return inflateRawSync(Buffer.from(text, 'base64url'), { maxOutputLength: maxHeaderSize }).toString()
  } catch {
    throw new Problem(400, `"${PARAMETER}" is damaged. Follow the link exactly as the server wrote it.`)
  }
}
