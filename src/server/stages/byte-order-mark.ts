import type { Exchange } from '../exchange.ts'
import type { Answer } from './answer.ts'

/**
 * What goes before CSV that the server encodes. Excel reads a file as UTF-8 only after a byte-order mark, but many CSV
 * parsers take the mark for part of the first heading. So a file that is saved gets one, and data for a program none.
 */
export function byteOrderMark(exchange: Exchange, { variant, headers }: Answer): string {
  if (variant?.kind !== 'csv') return ''
  exchange.varyOn('Accept')
  const { accept = '', 'sec-fetch-site': fromBrowser } = exchange.req.headers
  // A browser that follows a link to CSV saves it.
  if (/text\/html/i.test(accept)) return '\uFEFF'
  if (!String(headers?.['content-disposition']).startsWith('attachment')) return ''
  // A page such as Swagger UI asks for CSV by name, and offers to save it. Scripts in a browser never see the mark.
  exchange.varyOn('Sec-Fetch-Site')
  return fromBrowser || !/text\/csv/i.test(accept) ? '\uFEFF' : ''
}
