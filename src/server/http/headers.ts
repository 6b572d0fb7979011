import { validateHeaderName } from 'node:http'
import { escapeUrl } from '../../media/href.ts'
import { escapeComponent } from '../../media/write-parameter.ts'
import type { ResponseHeaders } from '../exchange.ts'
import type { HeaderValue } from '../handler.ts'

/** These frame the message, which is the server's job. */
const FRAMING = new Set(['content-length', 'transfer-encoding', 'connection'])

/** A handler's headers, fit to send: whatever a header cannot hold, such as a line break, is percent-encoded. */
export function safeHeaders(given: Record<string, HeaderValue | null | undefined>): ResponseHeaders {
  const headers: ResponseHeaders = {}
  for (const [spelling, value] of Object.entries(given)) {
    const name = spelling.toLowerCase()
    if (value === undefined || value === null || FRAMING.has(name)) continue
    validateHeaderName(name)
    const texts = [value].flat().map((each) => (each instanceof Date ? each.toUTCString() : String(each)))
    if (name === 'etag') headers[name] = quoteTag(value instanceof Date ? String(value.getTime()) : texts.join())
    else if (name === 'location') headers[name] = escapeUrl(texts.join())
    else if (name === 'set-cookie') headers[name] = texts.map(printable)
    else headers[name] = printable(texts.join(', '))
  }
  return headers
}

function printable(text: string): string {
  return text.replace(/[^\t\x20-\x7e]+/g, escapeComponent)
}

function quoteTag(tag: string): string {
  if (/^(W\/)?"[\x21\x23-\x7e]*"$/.test(tag)) return tag
  return `"${tag.replace(/[^\x21\x23-\x7e]+/g, escapeComponent)}"`
}
