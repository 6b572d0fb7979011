// Arbitrary operations with requests and responses that fit them, for testing features in combination.
import fc from 'fast-check'
import {
  ANY_TEXT,
  gathered,
  jsonTypes,
  listOf,
  NUMBER_OR_WORD,
  objects,
  same,
  scalars,
  slots,
  type Typed,
  unions,
} from './generated-schemas.ts'

const GROUPS = { path: 'params', query: 'query', header: 'headers', cookie: 'cookies' }
const PLACES = [
  ...['simple', 'label', 'matrix', 'json'].map((style) => ['path', style]),
  ...['form', 'form', 'spaceDelimited', 'pipeDelimited', 'deepObject', 'json'].map((style) => ['query', style]),
  ...['simple', 'json'].map((style) => ['header', style]),
  ...['form', 'cookie', 'json'].map((style) => ['cookie', style]),
]

/** `PROPERTY_SEED` and `PROPERTY_SCALE` give another and a longer run by hand. */
export const SEED = Number(process.env.PROPERTY_SEED ?? 1)
export const scaled = (count) => count * Number(process.env.PROPERTY_SCALE ?? 1)

/** Some text has no spelling: a header and `style: cookie` have no escapes, and two styles escape their separator. */
function unitsFor(place, style) {
  if (place === 'header' || style === 'cookie') return [...'aZ07/%+', '%41']
  return ANY_TEXT.filter((unit) => unit !== { spaceDelimited: ' ', pipeDelimited: '|' }[style])
}

/** The types that a style is defined for. The members of an object have the parameter's name in theirs. */
function typesFor(name, place, style) {
  if (style === 'json') return objects(jsonTypes(1))
  const leaves = scalars({ units: unitsFor(place, style), empty: false })
  const lists = leaves.map((each) => listOf(each, 1))
  const maps = (members) => objects(members, { names: ['a', 'b', 'c'].map((end) => name + end), filled: true })
  if (style === 'deepObject') return maps(fc.oneof(leaves, leaves, lists, maps(leaves)))
  if (style.endsWith('Delimited')) return fc.oneof(lists, maps(leaves))
  return fc.oneof(leaves, leaves, lists, maps(leaves), fc.constant(NUMBER_OR_WORD))
}

function parameters(name) {
  return fc.tuple(fc.constantFrom(...PLACES), fc.boolean()).chain(([[place, style], explodes]) => {
    const types = typesFor(name, place, style)
    const explode = style === 'deepObject' || (explodes && !style.endsWith('Delimited'))
    return (place === 'path' ? types.map((each) => ({ ...each, required: true })) : slots(types)).map(
      ({ schema, values, required }) => {
        const how = style === 'json' ? { content: { 'application/json': { schema } } } : { style, explode, schema }
        return { definition: { name, in: place, required, ...how }, values }
      },
    )
  })
}

const FILES: Typed = {
  schema: { type: 'string', format: 'binary' },
  values: fc.uint8Array({ maxLength: 40 }).map((bytes) => same(new File([bytes], 'é 1.bin', { type: 'image/png' }))),
}

function bodies(kinds) {
  const lists = scalars({ empty: false }).map((each) => listOf(each, 1))
  const fields = [scalars(), scalars(), lists, objects(jsonTypes(1)), unions(scalars())]
  const objectLists = objects(scalars()).map((each) => listOf(each, 1))
  const byKind = {
    json: ['application/json', fc.oneof(objects(jsonTypes()), unions(jsonTypes(1)))],
    form: ['application/x-www-form-urlencoded', objects(fc.oneof(...fields), { filled: true })],
    multipart: [
      'multipart/form-data',
      objects(fc.oneof(...fields, objectLists, fc.constantFrom(FILES, listOf(FILES, 1))), { filled: true }),
    ],
  }
  return fc.constantFrom(...kinds).chain((kind) => {
    if (kind === 'none') return fc.constant(undefined)
    const [type, types] = byKind[kind]
    return types.map((typed) => ({ type, ...typed }))
  })
}

/**
 * Operations named `op0`, `op1` and so on, each with `calls` examples. In an example, `request` is for the TypeScript
 * client, `received` is the `{ params, query, headers, cookies, body }` that the handler must get (it gets other headers
 * too), `returned` is a body for the handler to return with 200, and `delivered` is the data that the client must get.
 */
export function generatedOperations({
  seed = SEED,
  count = 30,
  calls = 4,
  bodyKinds = ['none', 'json', 'form', 'multipart'],
} = {}) {
  const shapes = fc.record({
    all: fc.tuple(...['p', 'q', 'r', 's'].map(parameters)),
    used: fc.nat(4),
    body: bodies(bodyKinds),
    reply: fc.oneof(
      objects(jsonTypes()),
      unions(jsonTypes(1)),
      jsonTypes(1).map((each) => listOf(each)),
    ),
  })
  return fc.sample(shapes, { seed, numRuns: count }).map(({ all, used, body, reply }, index) => {
    const id = `op${index}`
    const declared = all.slice(0, used)
    const at = (place) => declared.filter(({ definition }) => definition.in === place)
    const groups = Object.entries(GROUPS).map(([place, group]) => [
      group,
      { values: gathered(Object.fromEntries(at(place).map((each) => [each.definition.name, each]))) },
    ])
    const requests = gathered({ ...Object.fromEntries(groups), ...(body && { body }) })
    const examples = fc.sample(fc.tuple(requests, reply.values), { seed: seed + index, numRuns: calls })
    return {
      id,
      method: body ? 'post' : 'get',
      path: `/${id}${at('path')
        .map(({ definition }) => `/{${definition.name}}`)
        .join('')}`,
      definition: {
        operationId: id,
        parameters: declared.map(({ definition }) => definition),
        requestBody: body && { required: true, content: { [body.type]: { schema: body.schema } } },
        responses: { 200: { description: 'OK', content: { 'application/json': { schema: reply.schema } } } },
      },
      calls: examples.map(([{ sent, received }, { returned, delivered }]) => ({
        request: sent,
        received,
        returned,
        delivered,
      })),
    }
  })
}

/** The contract of some operations, with `x-formats` that the seed chooses. */
export function contractOf(operations, seed = SEED) {
  const [formats] = fc.sample(fc.subarray(['hal', 'xml', 'csv', 'html'], { minLength: 1 }), { seed, numRuns: 1 })
  const paths = operations.map(({ path, method, definition }) => [path, { [method]: definition }])
  return { openapi: '3.2.0', 'x-formats': formats, paths: Object.fromEntries(paths) }
}

/** A value that `toEqual` can compare: each file becomes its name, type and bytes. */
export async function comparable(value) {
  if (value instanceof Blob) {
    return { file: value.name, type: value.type, bytes: Buffer.from(await value.arrayBuffer()).toString('hex') }
  }
  if (Array.isArray(value)) return Promise.all(value.map(comparable))
  if (typeof value !== 'object' || value === null) return value
  const entries = Object.entries(value).map(async ([name, member]) => [name, await comparable(member)])
  return Object.fromEntries(await Promise.all(entries))
}
