import type { Exchange } from '../exchange.ts'

const SAFELISTED =
  /^(access-control-|content-(type|length|language|security-policy)$|cache-control$|last-modified$|set-cookie$)/

/** Lets a page on a listed origin read the answer. Only an origin that is listed by name may send cookies. */
export function allowOrigin(exchange: Exchange): void {
  const { corsOrigins } = exchange.runtime.settings
  if (corsOrigins.length === 0) return
  const { origin } = exchange.req.headers
  if (corsOrigins.some((allowed) => allowed !== '*')) exchange.varyOn('Origin')
  if (origin !== undefined && origin !== '*' && corsOrigins.includes(origin)) {
    exchange.headers['access-control-allow-origin'] = origin
    exchange.headers['access-control-allow-credentials'] = 'true'
  } else if (corsOrigins.includes('*')) exchange.headers['access-control-allow-origin'] = '*'
}

/** What a file's response may have had, although its 304 does not. */
const OF_THE_STORED = ['content-disposition', 'content-encoding', 'accept-ranges', 'etag', 'link']

/**
 * A page sees only the headers that are named to it. `*` would not do, as it is ignored with credentials.
 * The list in a 304 replaces the one that the browser has stored, so it names the stored response's headers too.
 */
export function exposeHeaders({ headers, res, operation }: Exchange, status: number): void {
  if (headers['access-control-allow-origin'] === undefined) return
  const earlier = String(res.getHeader('access-control-expose-headers') ?? '').match(/[^\s,]+/g) ?? []
  const declared = status === 304 && operation?.responses.flatMap((response) => response.headers)
  const stored = declared ? [...OF_THE_STORED, ...declared.map(({ name }) => name)] : []
  const names = new Set([...Object.keys(headers), ...earlier, ...stored])
  headers['access-control-expose-headers'] = [...names].filter((name) => !SAFELISTED.test(name)).join(', ')
}

export function isPreflight({ method, req, headers }: Exchange): boolean {
  return (
    method === 'OPTIONS' && !!req.headers['access-control-request-method'] && 'access-control-allow-origin' in headers
  )
}

export function allowPreflight(exchange: Exchange, methods: string): void {
  const asked = exchange.req.headers['access-control-request-headers']
  exchange.headers['access-control-allow-methods'] = methods
  if (asked) exchange.headers['access-control-allow-headers'] = asked
  exchange.headers['access-control-max-age'] = '600'
  exchange.varyOn('Access-Control-Request-Headers')
}
