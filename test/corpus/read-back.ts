import { isDeepStrictEqual } from 'node:util'
import { encodeRequest } from '../../src/samples/encode-request.ts'
import { sampleRequest } from '../../src/samples/request.ts'

// This judge sees a mock only over HTTP. It uses neither the resource model nor `Shape`, and it takes its cases from
// the contract's paths alone, so a mock cannot improve its score by recognising fewer operations.

const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value)
const outline = (path) => path.replace(/[?#].*|\/$/g, '').replace(/\{[^}]*\}/g, '{}')
const namesIn = (path) => [...path.matchAll(/\{([^}]*)\}/g)].map(([, name]) => name)
const jsonOf = (content = []) => content.find(({ kind }) => kind === 'json')
const resultOf = ({ responses }) =>
  jsonOf(responses.filter(({ status }) => /^2/.test(status)).flatMap((r) => r.content))

/**
 * Every write with a JSON body for which the contract has a GET that should show the record: a POST whose path has a
 * GET one parameter further down, and a POST or PUT that declares 201 and has a GET at its own path.
 */
export function casesIn({ operations }) {
  const getAt = (wanted) =>
    operations.find((each) => each.method === 'GET' && outline(each.path) === wanted && resultOf(each))
  return operations.flatMap((create) => {
    const [path, declares201] = [outline(create.path), create.responses.some(({ status }) => status === '201')]
    const below = create.method === 'POST' ? getAt(`${path}/{}`) : undefined
    const isCreate = declares201 && (create.method === 'POST' || (create.method === 'PUT' && path.endsWith('{}')))
    const read = below ?? (isCreate ? getAt(path) : undefined)
    return read && jsonOf(create.body?.content) ? [{ create, read, below: !!below }] : []
  })
}

/** The schemas with all that they refer to, combine or offer as branches. */
function partsOf(contract, schemas) {
  const parts = new Set(schemas)
  for (const { $ref, allOf = [], anyOf = [], oneOf = [] } of parts) {
    const named = $ref ? [contract.schemas[decodeURIComponent($ref.split('/').at(-1))]] : []
    for (const part of [...named, ...allOf, ...anyOf, ...oneOf]) parts.add(part)
  }
  return [...parts]
}

const fieldOf = (parts, name) => parts.flatMap(({ properties }) => properties?.[name] ?? [])

/**
 * The places at which a value that was sent did not come back. A field is excused only if the response's schema lists
 * its fields and not this one, or marks it as a secret. An id or a name may come back inside the object it stands for,
 * and a number as its digits where the schema allows only text.
 */
function differences(contract, schemas, sent, got, at = '') {
  const parts = partsOf(contract, schemas)
  if (parts.some(({ writeOnly, format }) => writeOnly || format === 'password')) return []
  if (Array.isArray(sent) && Array.isArray(got) && sent.length === got.length) {
    const items = parts.flatMap((part) => part.items || [])
    return sent.flatMap((each, index) => differences(contract, items, each, got[index], `${at}/${index}`))
  }
  if (isObject(sent) && isObject(got)) {
    const listsFields = parts.some(({ properties }) => Object.keys(properties ?? {}).length > 0)
    return Object.entries(sent)
      .filter(([name]) => !listsFields || fieldOf(parts, name).length > 0)
      .flatMap(([name, value]) => differences(contract, fieldOf(parts, name), value, got[name], `${at}/${name}`))
  }
  const isExpanded = isObject(got) && typeof sent !== 'object' && Object.values(got).includes(sent)
  const isOnlyText =
    parts.some(({ type }) => type?.includes('string')) && !parts.some(({ type }) => /integer|number/.test(type))
  if (isExpanded || (isOnlyText && typeof sent === 'number' && got === String(sent)) || isDeepStrictEqual(sent, got))
    return []
  return [`${at} was ${JSON.stringify(sent)?.slice(0, 60)} and is ${JSON.stringify(got)?.slice(0, 60)}`]
}

/** Either body may have the record in a wrapper, so the two objects with the most field names in common are compared. */
function compare(contract, outer, sent, got) {
  const parts = partsOf(contract, outer)
  const inner = (value) => Object.entries(isObject(value) ? value : {}).filter(([, each]) => isObject(each))
  const wrapped = Object.keys(sent ?? {}).length === 1 ? inner(sent).map(([, each]) => each) : []
  const places = [[outer, got], ...inner(got).map(([name, each]) => [fieldOf(parts, name), each])]
  const pairs = [sent, ...wrapped].flatMap((record) =>
    places.map(([schemas, shown]) => {
      const within = partsOf(contract, schemas)
      const shared = Object.keys(record ?? {}).filter((name) => fieldOf(within, name).length > 0 || shown?.[name])
      return { shared: shared.length, found: differences(contract, schemas, record, shown) }
    }),
  )
  return pairs.sort((a, b) => b.shared - a.shared)[0].found
}

/** The schemas and the value of the last item, if the body is a list or has one. */
function lastListed(contract, schema, body) {
  const [name, list] = Array.isArray(body)
    ? [undefined, body]
    : (Object.entries(body ?? {}).find(([, each]) => Array.isArray(each)) ?? [])
  const outer = partsOf(contract, [schema])
  const parts = name === undefined ? outer : partsOf(contract, fieldOf(outer, name))
  return list && [parts.flatMap(({ items }) => items || []), list.at(-1)]
}

function withCredentials({ securitySchemes }, { security }, { url, headers, ...rest }) {
  for (const scheme of (security[0] ?? []).map((need) => securitySchemes[need.scheme])) {
    if (scheme.type === 'basic') headers.authorization = `Basic ${btoa('any:thing')}`
    else if (scheme.type !== 'apiKey') headers.authorization = `${scheme.scheme ?? 'Bearer'} anything`
    else if (scheme.in === 'header') headers[scheme.name.toLowerCase()] ??= 'anything'
    else if (scheme.in === 'cookie') headers.cookie = `${scheme.name}=anything`
    else url += `${url.includes('?') ? '&' : '?'}${scheme.name}=anything`
  }
  return { ...rest, url, headers }
}

/**
 * Creates a record for each case, after its parents, and reads it back. `request` takes a path below the
 * base path. Gives each case's name, and its fault if it has one. `reset` empties the mock between cases.
 */
export async function readBack(contract, request, reset) {
  const cases = casesIn(contract)

  function prepare(operation, values, size) {
    const parameters = operation.parameters.filter(({ required }) => required)
    const sample = sampleRequest(contract, { ...operation, parameters }, { size, seed: operation.id })
    if (!sample) return undefined
    if (operation.method === 'GET') delete sample.body
    for (const [index, name] of namesIn(operation.path).entries())
      sample.path[name] = values[index] ?? sample.path[name]
    return { sample, ...withCredentials(contract, operation, encodeRequest(contract, operation, sample)) }
  }

  async function create({ create: operation, below }) {
    const above = cases.filter(
      (each) => each.create.method === 'POST' && outline(operation.path).startsWith(`${outline(each.create.path)}/{}/`),
    )
    const parent = above.sort((a, b) => b.create.path.length - a.create.path.length)[0]
    // A channel is read at /channels/{id}, and created at /guilds/{id}/channels.
    const first = outline(operation.path).match(/^(\/[^/]+)\/\{\}\//)?.[1]
    const elsewhere =
      !parent && cases.find((each) => each.create.method === 'POST' && outline(each.create.path).endsWith(`{}${first}`))
    const source = parent ?? (elsewhere && !outline(elsewhere.create.path).startsWith(first) && elsewhere)
    const made = source ? await create(source) : {}
    const parents = parent ? [...(made.parents ?? []), made.key] : [made.key]
    const { sample, url, ...init } = prepare(operation, parents, 'full') ?? {}
    if (!sample) return { fault: 'no valid request was found' }
    const { status, headers, body, text } = await request(url, init)
    if (status >= 300) return { fault: `the write got ${status} ${text.slice(0, 200)}` }
    if (below && !headers.location) return { fault: `the write got no Location (${headers['specbound-mock']})` }
    const key = headers.location ? decodeURIComponent(headers.location.split('/').at(-1)) : body?.id
    return { sent: sample.body?.value, parents: namesIn(operation.path).map((name) => sample.path[name]), key }
  }

  async function faultOf(each) {
    const { create: operation, read, below } = each
    await reset()
    const { fault, sent, parents, key } = await create(each)
    if (fault) return fault
    const values = below ? [...parents, key] : parents
    const { url, sample: _, ...init } = prepare(read, values, 'minimal')
    const { status, headers, body, text } = await request(url, init)
    if (status !== 200) return `the GET got ${status} ${text.slice(0, 200)}`
    if (headers['specbound-mock'] !== 'stateful') return 'the GET got an example'
    const { schema } = resultOf(read)
    const isListed = !below && (Array.isArray(body) || !outline(operation.path).endsWith('}')) && !Array.isArray(sent)
    const [schemas, shown] = (isListed && lastListed(contract, schema, body)) || [[schema], body]
    // In a write to the record's own address, the path says what the id is.
    const named = operation.method === 'PUT' ? JSON.stringify(String(values.at(-1))) : undefined
    const isOwnId = (difference) =>
      named && /^(\/metadata)?\/(id|name) /.test(difference) && difference.endsWith(` is ${named}`)
    return (
      compare(contract, schemas, sent, shown)
        .filter((difference) => !isOwnId(difference))
        .slice(0, 4)
        .join('; ') || undefined
    )
  }

  const results = []
  for (const each of cases)
    results.push({ name: `${each.create.method} ${each.create.path}`, fault: await faultOf(each) })
  return results
}
