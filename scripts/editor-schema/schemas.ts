// The JSON Schemas in schemas/, with which editors complete and check the extensions. They are draft 7, which editors
// support best. Standard fields are only named, for completion: `specbound lint` checks them.
import { GRAMMAR, type Kind, type Slot } from '../../src/contract/document/grammar.ts'
import type { JsonObject } from '../../src/contract/json.ts'
import { EXTENSIONS, KEYS } from '../../src/contract/repair/document.ts'
import { EXTENSION_SCHEMAS } from './extensions.ts'

const DRAFT = 'http://json-schema.org/draft-07/schema#'
const SCHEMA_KEYWORDS = `$ref type format title description required enum const default example examples nullable deprecated
  readOnly writeOnly minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength pattern minItems
  maxItems uniqueItems minProperties maxProperties dependentRequired discriminator contentMediaType contentEncoding`

const ref = (name: string, file = ''): JsonObject => ({ $ref: `${file}#/definitions/${name}` })
const anyValues = (names: Iterable<string>): JsonObject => Object.fromEntries([...names].map((name) => [name, {}]))
const named = (names: string): JsonObject => anyValues(names.split(/\s+/))
const extensions = (...names: string[]): JsonObject => Object.fromEntries(names.map((name) => [name, ref(name)]))
const hasAny = (names: string): JsonObject => ({ anyOf: names.split(' ').map((name) => ({ required: [name] })) })

/** A list or a map. An `x-` key in a map of paths or responses is an extension, whose value may be anything. */
function each(schema: JsonObject, mayHaveExtensions = false): JsonObject {
  return { items: schema, additionalProperties: schema, ...(mayHaveExtensions && { patternProperties: { '^x-': {} } }) }
}

function ofSlot(slot: Slot): JsonObject {
  if (typeof slot === 'string') return slot === 'leaf' ? {} : ref(slot)
  return slot.each === 'leaf' ? {} : each(ofSlot(slot.each), slot.each === 'pathItem' || slot.each === 'response')
}

/** What the loader's own tables do not have. */
const MORE: Partial<Record<Kind, JsonObject>> = {
  document: {
    info: { properties: named('title version summary description termsOfService contact license') },
    servers: { items: { properties: named('url description variables') } },
    'x-webhooks': { ...EXTENSION_SCHEMAS['x-webhooks'], ...ofSlot({ each: 'pathItem' }) },
    definitions: { ...each(ref('schema')), doNotSuggest: true },
  },
  components: { links: each(ref('link')) },
  parameter: extensions('x-example'),
  response: { links: each(ref('link')) },
  schema: {
    ...named(SCHEMA_KEYWORDS),
    ...extensions('x-pattern-message', 'x-reference', 'x-faker', 'x-nullable'),
    xml: { properties: { ...named('name namespace prefix attribute wrapped nodeType'), ...extensions('x-links') } },
  },
}

/** The loader warns about a misplaced extension in these. */
const CHECKED_FOR_PLACE: Kind[] = ['document', 'pathItem', 'operation', 'response']
const PLACES: Partial<Record<Kind, string>> = {
  document: 'the top level',
  pathItem: 'a path',
  operation: 'an operation',
}

function ofKind(kind: Kind): JsonObject {
  const known = KEYS[kind]
  const nested = Object.entries(GRAMMAR[kind]).map(([name, slot]) => {
    const isSwagger = known && !known.has(name)
    return [name, isSwagger ? { allOf: [ofSlot(slot)], doNotSuggest: true } : ofSlot(slot)]
  })
  const own = [...(CHECKED_FOR_PLACE.includes(kind) ? EXTENSIONS : [])].map(([name, places]) => {
    const errorMessage = `${name} has no effect here. Move it to ${places.map((place) => PLACES[place]).join(' or ')}.`
    // No value matches this. Editors show `errorMessage` for a failed `enum`, but not for `not`.
    const never = { enum: [null], not: { type: 'null' }, errorMessage, doNotSuggest: true }
    return [name, places.includes(kind) ? ref(name) : never]
  })
  return {
    properties: { ...anyValues(known ?? []), ...Object.fromEntries([...nested, ...own]), ...MORE[kind] },
    ...(kind === 'schema' && { dependencies: { 'x-pattern-message': ['pattern'] } }),
  }
}

export function contractSchema(): JsonObject {
  const kinds = (Object.keys(GRAMMAR) as Kind[]).filter((kind) => kind !== 'leaf' && kind !== 'document')
  const { 'x-webhooks': _inline, ...values } = EXTENSION_SCHEMAS
  const link = named('operationId operationRef parameters requestBody description')
  return {
    $schema: DRAFT,
    title: 'OpenAPI with Specbound extensions',
    ...ofKind('document'),
    definitions: {
      ...Object.fromEntries(kinds.map((kind) => [kind, ofKind(kind)])),
      link: { properties: { ...link, ...extensions('x-when') } },
      ...values,
    },
  }
}

/** A file that a contract refers to. Nothing in it says what it holds, so that is told from its keys. */
export function partSchema(): JsonObject {
  const of = (kind: string): JsonObject => ref(kind, 'openapi.json')
  const choose = (rules: [string, JsonObject][], otherwise: JsonObject): JsonObject =>
    rules.reduceRight((rest, [keys, then]) => ({ if: hasAny(keys), then, else: rest }), otherwise)
  const rules: [string, JsonObject][] = [
    ['get put post patch delete head options', of('pathItem')],
    ['operationId', of('operation')],
    ['type properties allOf anyOf oneOf enum', of('schema')],
  ]
  const groups = Object.keys(GRAMMAR.components).map((name) => [name, of(`components/properties/${name}`)])
  const collection = {
    properties: { ...Object.fromEntries(groups), components: of('components'), paths: each(of('pathItem'), true) },
    additionalProperties: choose(
      [...rules.slice(1), ['in', of('parameter')], ['content', of('response')]],
      of('pathItem'),
    ),
  }
  return {
    $schema: DRAFT,
    title: 'Part of an OpenAPI contract with Specbound extensions',
    ...choose(rules, collection),
  }
}
