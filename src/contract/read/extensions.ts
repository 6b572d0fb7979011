import { suggest } from '../findings.ts'
import { FORMATS, type Format, isFormat } from '../formats.ts'
import { asObject, isObject, type JsonObject } from '../json.ts'
import type { RateLimit } from '../model.ts'
import type { Reading } from './reading.ts'

/** One directive of Cache-Control (RFC 9111, 5.2). */
const DIRECTIVE = String.raw`[a-z-]+(=(\d+|"[\w ,-]*"))?`
const CACHE_CONTROL = new RegExp(`^${DIRECTIVE}( *, *${DIRECTIVE})*$`, 'i')

export function readFormats({ document, report }: Reading): Format[] {
  if (isObject(document['x-formats'])) return ignoreForeign({ report }, document, 'x-formats') ?? []
  const names = [document['x-formats'] ?? []].flat().map(String)
  for (const name of names.filter((given) => given !== 'json' && !isFormat(given))) {
    const remedy = `${suggest(name, FORMATS)}Choose among ${FORMATS.join(', ')}.`
    report.error('bad-extension', [document, 'x-formats'], `"${name}" is not a format.`, remedy)
  }
  return FORMATS.filter((format) => names.includes(format))
}

export function readRateLimit({ report }: Reading, node: JsonObject, name: string): RateLimit | undefined {
  if (node['x-rate-limit'] === undefined) return undefined
  const { limit, window } = asObject(node['x-rate-limit'])
  if (isCount(limit) && isCount(window)) return { name, limit, window }
  if (limit === undefined && window === undefined) return ignoreForeign({ report }, node, 'x-rate-limit')
  const remedy = 'Write it like `{ limit: 100, window: 60 }`, with the window in seconds.'
  report.error('bad-extension', [node, 'x-rate-limit'], '"x-rate-limit" needs two whole numbers above zero.', remedy)
  return undefined
}

export function readCache({ report }: Reading, node: JsonObject): string | undefined {
  const value = node['x-cache']
  if (value === undefined || (typeof value === 'string' && CACHE_CONTROL.test(value))) return value
  if (typeof value !== 'string') return ignoreForeign({ report }, node, 'x-cache')
  const remedy = 'Write it like "public, max-age=60".'
  report.error('bad-extension', [node, 'x-cache'], '"x-cache" is not a Cache-Control value.', remedy)
  return undefined
}

export function readOwnPreconditions({ report }: Reading, node: JsonObject): true | undefined {
  const value = node['x-preconditions']
  if (value === undefined) return undefined
  if (value === 'handler') return true
  if (typeof value !== 'string') return ignoreForeign({ report }, node, 'x-preconditions')
  const remedy = 'Write `x-preconditions: handler`, or remove it to let the server evaluate preconditions.'
  report.error('bad-extension', [node, 'x-preconditions'], `"x-preconditions" cannot be "${value}".`, remedy)
  return undefined
}

/** The last of the holders that has `x-shared` decides. */
export function readShared({ report }: Reading, holders: JsonObject[], method: string): true | undefined {
  const holder = holders.findLast((each) => each['x-shared'] !== undefined)
  const value = holder?.['x-shared'] ?? false
  if (typeof value === 'boolean') return value || undefined
  if (value === 'read') return ['GET', 'HEAD', 'OPTIONS', 'QUERY'].includes(method) || undefined
  return ignoreForeign({ report }, holder as JsonObject, 'x-shared')
}

export function readDate({ report }: Reading, node: JsonObject, key: string): number | undefined {
  if (node[key] === undefined) return undefined
  const text = node[key]
  if (typeof text !== 'string') return ignoreForeign({ report }, node, key)
  const day = text.match(/^(\d{4}-\d\d-\d\d)(T.+(Z|[+-]\d\d:\d\d))?$/)?.[1]
  // Date.parse turns 30 February into a day in March.
  if (day && !Number.isNaN(Date.parse(text)) && new Date(day).toISOString().startsWith(day)) return Date.parse(text)
  report.error('bad-extension', [node, key], `"${key}" is not a date.`, 'Write it like 2027-06-30.')
  return undefined
}

const FORMS: Record<string, string> = {
  'x-formats': '[hal, xml]',
  'x-rate-limit': '{ limit: 100, window: 60 }',
  'x-cache': '"public, max-age=60"',
  'x-preconditions': 'handler',
  'x-shared': 'true` or `read',
  'x-resource': '{ key: isbn, wrapper: data }',
}

/** Other tools have extensions of the same names. One of quite another shape is theirs, and no reason to stop. */
export function ignoreForeign({ report }: Pick<Reading, 'report'>, node: JsonObject, key: string): undefined {
  const message = `"${key}" is not in the form that Specbound reads, so it has NO effect.`
  report.warn(
    'foreign-extension',
    [node, key],
    message,
    `For it to apply, write it like \`${FORMS[key] ?? '2027-06-30'}\`.`,
  )
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) > 0
}
