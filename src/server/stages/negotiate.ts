import Negotiator from 'negotiator'
import { languagesOf, offersOf } from '../../contract/behaviour.ts'
import { covers, HAL_FORMS_TYPE, JSON_TYPE } from '../../contract/media-type.ts'
import type { Media, Operation } from '../../contract/model.ts'
import type { Exchange } from '../exchange.ts'
import { Problem } from '../problem.ts'
import type { Site } from '../site.ts'

/** The choices that an operation remembers. Callers send few different Accept headers, but could send any number. */
const REMEMBERED = 32
const LONGEST_REMEMBERED = 300
const SHORT_NAMES: Record<string, string> = {
  [HAL_FORMS_TYPE]: 'hal-forms',
  'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet': 'xlsx',
}

/** What `?format=` takes, each with its media type. */
export function formatsOf(offers: readonly Media[]): Map<string, string> {
  const formats = new Map<string, string>()
  for (const { type, kind } of offers.filter((media) => !media.type.includes('*'))) {
    const name = SHORT_NAMES[type] ?? (kind === 'binary' || type === 'text/markdown' ? type.split(/[/+]/)[1] : kind)
    if (name && (!formats.has(name) || type === JSON_TYPE)) formats.set(name, type)
  }
  return formats
}

/** The best of the offers for an Accept header (RFC 9110, 12.5.1). Of equally good ones, the first. */
export function bestType(accept: string | undefined, offers: readonly Media[]): string | undefined {
  if (!accept) return offers[0]?.type
  // Parameters other than the weight, such as a charset, would stop a range from matching a bare type.
  const plain = accept.replace(/;\s*(?!q=)[\w-]+=("[^"]*"|[^;,]*)/gi, '')
  const negotiator = new Negotiator({ headers: { accept: plain } })
  const wanted = negotiator.mediaTypes().map((type) => type.toLowerCase())
  const concrete = offers.filter(({ type }) => !type.includes('*')).map(({ type }) => type)
  return (
    negotiator.mediaType(concrete) ??
    offers.find(({ type }) => type.includes('*') && wanted.some((range) => covers(type, range) || covers(range, type)))
      ?.type
  )
}

export function prepareNegotiation(site: Site, operation: Operation): (exchange: Exchange) => void {
  const offers = offersOf(operation)
  const formats = formatsOf(offers)
  const ownsFormat = operation.parameters.some((parameter) => parameter.in === 'query' && parameter.name === 'format')
  const languages = languagesOf(site.contract, operation)
  const chosen = new Map<string | undefined, string>()

  function byAccept(accept: string | undefined): string {
    const known = chosen.get(accept)
    if (known) return known
    const type = bestType(accept, offers)
    if (!type) throw new Problem(406, `This resource is available as ${offers.map((media) => media.type).join(', ')}.`)
    if (chosen.size >= REMEMBERED) chosen.clear()
    if (!accept || accept.length <= LONGEST_REMEMBERED) chosen.set(accept, type)
    return type
  }

  function byFormat(exchange: Exchange): string | undefined {
    const format = exchange.search.includes('format=') ? exchange.query.get('format')?.[0] : undefined
    if (!format) return undefined
    const type = formats.get(format.toLowerCase())
    if (type || ownsFormat) return type
    throw new Problem(406, `The format must be one of: ${[...formats.keys()].join(', ')}.`)
  }

  return (exchange) => {
    if (languages) {
      exchange.varyOn('Accept-Language')
      exchange.language = bestLanguage(exchange.req.headers['accept-language'], languages)
    }
    if (offers.length === 0) return
    if (offers.length > 1) exchange.varyOn('Accept')
    const named = byFormat(exchange)
    if (named) exchange.accept = named
    exchange.responseType = named ?? byAccept(exchange.accept)
  }
}

/** A caller who accepts none of the languages gets the first, which serves them better than a 406 (RFC 9110, 12.5.4). */
export function bestLanguage(header: string | undefined, languages?: string[]): string | undefined {
  const negotiator = new Negotiator({ headers: { 'accept-language': header } })
  if (languages) return negotiator.language(languages) ?? languages[0]
  return negotiator.languages().find((tag) => /^[a-z]{1,8}(-[a-z0-9]{1,8})*$/i.test(tag))
}
