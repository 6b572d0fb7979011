import { isDeepStrictEqual } from 'node:util'
import { suggest } from '../findings.ts'
import { asText, type JsonObject } from '../json.ts'
import { essenceOf, kindOf, parametersOf } from '../media-type.ts'
import type { FieldEncoding, Media, MediaKind, Parameter, ParameterLocation, ParameterStyle, Schema } from '../model.ts'
import { readFrom } from '../origins.ts'
import { parseExamples, readExamples } from './examples.ts'
import { members, type Reading } from './reading.ts'
import { readSchema } from './schema.ts'

/** The styles that each location allows; the first is its default. */
const STYLES: Record<ParameterLocation, [ParameterStyle, ...ParameterStyle[]]> = {
  path: ['simple', 'label', 'matrix'],
  query: ['form', 'spaceDelimited', 'pipeDelimited', 'deepObject'],
  header: ['simple'],
  cookie: ['form', 'cookie'],
}

export function readContent(reading: Reading, parent: JsonObject): Media[] {
  if (parent.content === undefined) return []
  const byType = new Map<string, Media>()
  const nodes = new Map<string, JsonObject>()
  for (const [name, node] of members(reading, parent, 'content')) {
    const type = essenceOf(name)
    if (!/^[\w!#$&^.+*-]+\/[\w!#$&^.+*-]+$/.test(type)) {
      const remedy = 'Under `content`, name a media type first, like `application/json:`.'
      reading.report.error('bad-media-type', [parent.content as object, name], `"${name}" is not a media type.`, remedy)
    }
    const earlier = nodes.get(type)
    if (earlier && !isDeepStrictEqual(earlier.schema, node.schema)) {
      const message = `"${name}" differs from an earlier media type only in its parameters, so that one's schema applies.`
      reading.report.warn('unsupported', [node], message, 'Give each a subtype of its own.')
    }
    if (earlier) continue
    nodes.set(type, node)
    const kind = kindOf(type)
    const schema = readBodySchema(reading, node, kind)
    if ((kind === 'json' || kind === 'hal') && !schema.type?.includes('string')) parseExamples(reading, node, schema)
    for (const key of ['prefixEncoding', 'itemEncoding'].filter((each) => each in node)) {
      const message = `"${key}" is not supported: the parts of a body are told apart by their names.`
      reading.report.warn('unsupported', [node, key], message, 'Describe the body as an object, with `encoding`.')
    }
    const media: Media = {
      type,
      parameters: parametersOf(name),
      kind,
      schema,
      derived: false,
      encoding: Object.fromEntries(
        members(reading, node, 'encoding').map(([field, how]) => [field, readEncoding(how)]),
      ),
      examples: readExamples(reading, node),
    }
    byType.set(type, readFrom(reading.report, node, media))
  }
  return [...byType.values()]
}

/** OpenAPI 3.2 describes a stream by the schema of one item. */
function readBodySchema({ report }: Reading, node: JsonObject, kind: MediaKind): Schema {
  if (node.itemSchema === undefined || node.schema !== undefined)
    return readSchema(node.schema, [node, 'schema'], report)
  const items = readSchema(node.itemSchema, [node, 'itemSchema'], report)
  if (kind === 'events' || kind === 'json' || kind === 'csv') return { type: ['array'], items }
  const message = 'A stream of this type is passed on as bytes, so its items are NOT checked.'
  report.warn('unsupported', [node, 'itemSchema'], message, 'Use text/event-stream, or a JSON array.')
  return {}
}

function readEncoding(node: JsonObject): FieldEncoding {
  return {
    contentTypes: asText(node.contentType)?.split(',').map(essenceOf) ?? [],
    style: STYLES.query.find((style) => style === node.style),
    explode: typeof node.explode === 'boolean' ? node.explode : undefined,
  }
}

export function readParameter(reading: Reading, node: JsonObject): Parameter | undefined {
  if (typeof node.name !== 'string' || node.name === '') {
    reading.report.error('bad-parameter', [node], 'This parameter has no name.', 'Add `name:`.')
    return undefined
  }
  const location = String(node.in)
  if (!Object.hasOwn(STYLES, location)) {
    const remedy =
      location === 'body' || location === 'formData'
        ? 'In OpenAPI 3 a body is described by `requestBody`.'
        : `${suggest(location, Object.keys(STYLES))}Set \`in:\` to path, query, header or cookie.`
    reading.report.error('bad-parameter', [node, 'in'], `The parameter "${node.name}" has no valid location.`, remedy)
    return undefined
  }
  return readValue(reading, node, node.name, location as ParameterLocation)
}

/** What a Parameter Object and a Header Object have in common. */
export function readValue(reading: Reading, node: JsonObject, name: string, location: ParameterLocation): Parameter {
  const style = readStyle(reading, node, location)
  const [media] = readContent(reading, node)
  return readFrom<Parameter>(reading.report, node, {
    name: location === 'header' ? name.toLowerCase() : name,
    ...(location === 'header' && { spelling: name }),
    in: location,
    required: location === 'path' || node.required === true,
    style,
    explode: typeof node.explode === 'boolean' ? node.explode : ['form', 'cookie', 'deepObject'].includes(style),
    json: media?.kind === 'json',
    ...(location === 'query' && node.allowEmptyValue === true && { allowEmpty: true }),
    schema: media?.schema ?? readSchema(node.schema, [node, 'schema'], reading.report),
    description: asText(node.description),
    deprecated: node.deprecated === true,
    examples: [...readExamples(reading, node), ...(media?.examples ?? [])],
  })
}

function readStyle({ report }: Reading, node: JsonObject, location: ParameterLocation): ParameterStyle {
  const allowed = STYLES[location]
  const given = node.style
  const style = allowed.find((candidate) => candidate === given) ?? allowed[0]
  if (given === undefined || given === style) return style
  const remedy = `Use one of: ${allowed.join(', ')}.`
  const message = `A ${location} parameter cannot have the style "${node.style}"`
  // Both separate values by commas, and they are often confused.
  if (given === 'form' || given === 'simple') {
    report.warn('wrong-style', [node, 'style'], `${message}, so it has "${style}".`, remedy)
    node.style = style
    node.explode ??= false
  } else report.error('bad-parameter', [node, 'style'], `${message}.`, remedy)
  return style
}
