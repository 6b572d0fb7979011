import { type CallRequest, type Group, isRecord, type ParameterPlan, type Plan, valueAt } from './plan.ts'

const SEPARATORS: Record<string, string> = { spaceDelimited: '%20', pipeDelimited: '|' }

export function asText(value: unknown): string {
  if (value instanceof Date) return value.toISOString()
  return typeof value === 'object' && value !== null ? JSON.stringify(value) : String(value ?? '')
}

export function definedEntries(value: object | undefined): [string, unknown][] {
  return Object.entries(value ?? {}).filter(([, inner]) => inner !== undefined)
}

/** Text has no null. It is left out, as a URI template does (RFC 6570, 2.3), but where an empty value stands for it. */
export function withoutNulls(value: unknown, kept: string[] = [], path = ''): unknown {
  if (value === null) return kept.includes(path) ? null : undefined
  if (!isRecord(value) || value instanceof Date) return value
  return Object.fromEntries(
    definedEntries(value).map(([key, inner]) => [key, withoutNulls(inner, kept, `${path}/${key}`)]),
  )
}

/** One parameter in its style (OpenAPI, "Style Examples"). In a query or cookie, each item is one `name=value`. */
export function writeParameter(plan: ParameterPlan, given: unknown): string[] {
  const { style, explode } = plan
  const escaped = (part: unknown): string => {
    if (style === 'cookie') return asCookie(plan, asText(part))
    return plan.in === 'headers' ? asText(part) : encodeURIComponent(asText(part))
  }
  // A dot within a part would read as the label style's separator.
  const encode = (part: unknown): string =>
    style === 'label' && explode ? escaped(part).replace(/\./g, '%2E') : escaped(part)
  const asJson = plan.in === 'headers' ? asciiJson : JSON.stringify
  const value = style === 'json' ? asJson(given) : withoutNulls(given, plan.nulls)
  if (value === undefined) return []
  const name = escaped(plan.name)
  const isMap = isRecord(value) && !(value instanceof Date)
  if (style === 'deepObject' && (isMap || Array.isArray(value))) return deepPairs(name, value)

  const isNamed = style === 'matrix' || plan.in === 'query' || plan.in === 'cookies'
  const prefix = isNamed ? `${name}=` : ''
  const items = isMap ? definedEntries(value).flat() : Array.isArray(value) ? value : [value]
  let parts = [prefix + items.map(encode).join(SEPARATORS[style] ?? ',')]
  if (explode && isMap) {
    parts = definedEntries(value).flatMap(([key, inner]) =>
      [inner].flat().map((one) => `${encode(key)}=${encode(one)}`),
    )
  } else if (explode) parts = items.map((item) => prefix + encode(item))

  if (style === 'matrix') return [`;${parts.join(';') || name}`]
  if (style === 'label') return [`.${parts.join('.')}`]
  return isNamed ? parts : [parts.join(',')]
}

/** `style: cookie` has no escapes, so a semicolon would start another cookie. */
function asCookie({ name }: ParameterPlan, text: string): string {
  if (!/[^ -~]|;/.test(text)) return text
  throw new TypeError(`The cookie "${name}" is sent unescaped, so it can hold only printable ASCII with no semicolon.`)
}

/** A header can carry no other text. */
function asciiJson(value: unknown): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
}

function deepPairs(name: string, value: unknown): string[] {
  if (typeof value !== 'object' || value === null || value instanceof Date) {
    return [`${name}=${encodeURIComponent(asText(value))}`]
  }
  return definedEntries(value).flatMap(([key, inner]) => deepPairs(`${name}%5B${encodeURIComponent(key)}%5D`, inner))
}

/** The values of one location that were given, by name, as text. */
export function writeGroup(plan: Plan, group: Group, request: CallRequest): [string, string[]][] {
  const written = definedEntries(request[group]).map(([name, value]): [string, string[]] => {
    const spelling = group === 'headers' ? name.toLowerCase() : name
    const declared = plan.parameters?.find((each) => each.in === group && each.name === spelling)
    return [spelling, writeParameter(declared ?? { name, in: group, style: 'form', explode: true }, value)]
  })
  return written.filter(([, parts]) => parts.length > 0)
}

export function urlFor(base: string, plan: Plan, request: CallRequest): URL {
  const values = new Map(writeGroup(plan, 'params', request))
  const path = plan.path.map((part, index) => {
    if (index % 2 === 0) return part
    const value = values.get(part)?.join('')
    // A URL has no way to spell these: they would name another resource.
    if (value && !/^(\.|%2E){1,2}$/.test(value) && valueAt(request.params, [part]) !== null) return value
    throw new TypeError(`${plan.id}: the path parameter "${part}" must be given, and not be empty, "." or "..".`)
  })
  return withQuery(new URL(base + path.join('')), queryOf(plan, request))
}

export function queryOf(plan: Plan, request: CallRequest): string[] {
  return writeGroup(plan, 'query', request).flatMap(([, pairs]) => pairs)
}

/** Adds `name=value` pairs to a URL, in place of any that have the same names. */
export function withQuery(url: URL, added: string[]): URL {
  const nameOf = (pair: string): string | undefined => pair.split('=')[0]
  const replaced = new Set(added.map(nameOf))
  const kept = url.search.slice(1).split('&')
  const changed = new URL(url.href)
  changed.search = [...kept.filter((pair) => pair && !replaced.has(nameOf(pair))), ...added].join('&')
  return changed
}
