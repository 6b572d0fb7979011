import { escapeUrl } from '../../media/href.ts'
import type { Exchange } from '../../server/exchange.ts'
import { type Address, rebase } from '../address.ts'
import type { MessageHeaders } from '../message.ts'

const ABSOLUTE = /^(?:https?:)?\/\/([^/?#]*)(.*)$/is
const LINK_TARGET = /"(?:\\.|[^"\\])*"?|<([^<>]*)>/g

/** Gives a function that makes the upstream's addresses in a response's headers lead to the gateway. */
export function prepareRewriting(
  address: Address,
  base: string,
): (exchange: Exchange, headers: MessageHeaders) => void {
  const basePath = escapeUrl(base)
  const { host, hostname } = new URL(address.origin)
  const withoutDefaultPort = (authority: string): string => authority.toLowerCase().replace(/:(80|443)$/, '')

  function moved(path: string, prefix: string): string {
    const inside = rebase(path, address.basePath, basePath)
    // Without its origin, `//other.example` would name a host.
    return (inside === undefined ? path : prefix + inside).replace(/^\/(?=[/\\])/, '/./')
  }

  function rewrite({ prefix, req }: Exchange, url: string): string {
    const [, authority, rest = ''] = ABSOLUTE.exec(url) ?? []
    if (authority === undefined) return url[0] === '/' ? moved(url, prefix) : url
    const path = rest[0] === '/' ? rest : `/${rest}`
    const named = withoutDefaultPort(authority)
    if (named === withoutDefaultPort(host)) return moved(path, prefix)
    // An upstream that honours X-Forwarded-Host names the right host, but with its own base path.
    const own = [req.headers.host, req.headers['x-forwarded-host'], ABSOLUTE.exec(prefix)?.[1]]
    if (!own.some((each) => each !== undefined && withoutDefaultPort(String(each)) === named)) return url
    const mount = ABSOLUTE.exec(prefix)?.[2] ?? prefix
    const isRight = basePath.length > address.basePath.length && rebase(path, mount + basePath, '') !== undefined
    const inside = rebase(path, mount + address.basePath, basePath) ?? rebase(path, address.basePath, basePath)
    return isRight || inside === undefined ? url : url.slice(0, url.length - rest.length) + mount + inside
  }

  function rewriteCookie({ prefix }: Exchange, cookie: string): string {
    const mount = ABSOLUTE.exec(prefix)?.[2] ?? prefix
    const [pair, ...attributes] = cookie.split(';')
    const kept = attributes.flatMap((attribute) => {
      const [, start = '', name = '', value = ''] = /^(\s*(domain|path)\s*=\s*)(.*?)\s*$/i.exec(attribute) ?? []
      if (/domain/i.test(name)) return value.replace(/^\./, '').toLowerCase() === hostname ? [] : attribute
      if (!name || value === '/') return attribute
      // A cookie for a path above the upstream's base path belongs to the whole API.
      const isAbove = rebase(address.basePath, value.replace(/\/$/, ''), '') !== undefined
      const isSame = mount === '' && basePath === address.basePath
      const path =
        rebase(value, address.basePath, mount + basePath) ?? (isAbove && !isSame ? mount + basePath || '/' : value)
      return start + path
    })
    return [pair, ...kept].join(';')
  }

  return (exchange, headers) => {
    const { location, 'content-location': content, link, 'set-cookie': cookies } = headers
    if (typeof location === 'string') headers.location = rewrite(exchange, location)
    if (typeof content === 'string') headers['content-location'] = rewrite(exchange, content)
    if (link !== undefined) {
      const all = [link].flat().join(', ')
      headers.link = all.replace(LINK_TARGET, (whole, url) =>
        url === undefined ? whole : `<${rewrite(exchange, url)}>`,
      )
    }
    if (cookies !== undefined) headers['set-cookie'] = [cookies].flat().map((each) => rewriteCookie(exchange, each))
  }
}
