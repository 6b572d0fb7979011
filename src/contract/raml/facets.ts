import { compact, type JsonObject, unlessEmpty } from '../json.ts'
import { TYPES } from '../repair/schema-values.ts'
import { lineageOf, type Property } from './lineage.ts'
import {
  checkKeys,
  entriesOf,
  extensionsOf,
  isAnnotation,
  isEmpty,
  itemsOf,
  member,
  membersOf,
  type Node,
  type Raml,
  textOf,
  toJson,
} from './node.ts'

const DAY = '[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])'
const TIME = '([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]'
const FRACTION = '(\\.[0-9]+)?'
const MONTH = '(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)'
/** RFC 9110, 5.6.7. */
export const HTTP_DATE = `^(Mon|Tue|Wed|Thu|Fri|Sat|Sun), (0[1-9]|[12][0-9]|3[01]) ${MONTH} [0-9]{4} ${TIME} GMT$`

export const BUILT_IN: Record<string, JsonObject> = {
  any: {},
  ...Object.fromEntries(TYPES.map((type) => [type, { type }])),
  nil: { type: 'null' },
  file: { type: 'string', format: 'binary' },
  'date-only': { type: 'string', format: 'date' },
  datetime: { type: 'string', format: 'date-time' },
  // JSON Schema's formats for times all need a zone, which these two must not have.
  'time-only': { type: 'string', pattern: `^${TIME}${FRACTION}$` },
  'datetime-only': { type: 'string', pattern: `^${DAY}T${TIME}${FRACTION}$` },
  date: { type: 'string', pattern: HTTP_DATE },
}

const COPIED =
  `default pattern minLength maxLength minimum maximum multipleOf minItems maxItems uniqueItems minProperties
  maxProperties xml readOnly writeOnly`.split(/\s+/)
const OTHERS = `type schema enum format displayName description example examples required repeat properties items facets
  additionalProperties discriminator discriminatorValue fileTypes formParameters usage`.split(/\s+/)
export const FACETS = [...COPIED, ...OTHERS]
const NUMBER_FORMATS: Record<string, string> = { int: 'int32', long: 'int64' }

/** The type of a declaration that names none (RAML 1.0, "Determine Default Types"). */
export function impliedType(node: Node): string | undefined {
  const has = (...facets: string[]): boolean => facets.some((facet) => member(node, facet))
  if (has('properties', 'additionalProperties', 'minProperties', 'maxProperties', 'discriminator')) return 'object'
  if (has('items', 'minItems', 'maxItems', 'uniqueItems')) return 'array'
  if (has('minimum', 'maximum', 'multipleOf')) return 'number'
  return has('fileTypes') ? 'file' : undefined
}

/** The facets that a declaration and its ancestors define under `facets`, the nearest first. */
export function userFacetsOf(node: Node): (Property & { owner: Node })[] {
  return lineageOf(node).flatMap((owner) =>
    [...membersOf(member(owner, 'facets'))].map(([key, facet]) => {
      const required = !key.endsWith('?') && member(facet, 'required')?.value !== false
      return { name: key.replace(/\?$/, ''), required, node: facet, owner }
    }),
  )
}

/** The keywords for those facets of a declaration that hold no other types. `base` is what they are laid over. */
export function keywordsOf(raml: Raml, node: Node, base: JsonObject): JsonObject {
  const declared = userFacetsOf(node).map(({ name }) => name)
  checkKeys(raml, node, [...FACETS, ...declared])
  const keywords: JsonObject = {
    title: textOf(raml, member(node, 'displayName')),
    description: textOf(raml, member(node, 'description')),
    ...(declared.includes('format') ? {} : formatOf(textOf(raml, member(node, 'format')), base)),
  }
  for (const facet of COPIED) {
    const given = member(node, facet)
    if (!given || (given.value === null && facet !== 'default')) continue
    keywords[facet] = toJson(raml, (isWrapped(given, []) && member(given, 'value')) || given)
  }
  const values = itemsOf(member(node, 'enum')).map((value) => toJson(raml, value))
  if (values.length > 0) keywords.enum = raml.sources.place(values, (member(node, 'enum') as Node).place)
  return { ...keywords, ...extensionsOf(raml, node) }
}

function formatOf(format: string | undefined, { type }: JsonObject): JsonObject {
  if (format === undefined || format === 'rfc3339') return {}
  if (format === 'rfc2616') return { format: undefined, pattern: HTTP_DATE }
  const name = Object.hasOwn(NUMBER_FORMATS, format) ? NUMBER_FORMATS[format] : format
  return type === 'number' && name?.startsWith('int') ? { type: 'integer', format: name } : { format: name }
}

/** Whether a mapping is a `value` with facts about it, and not the value itself. */
export function isWrapped(node: Node, facts: string[]): boolean {
  const keys = [...membersOf(node).keys()]
  return keys.includes('value') && keys.every((key) => key === 'value' || facts.includes(key) || isAnnotation(key))
}

/** The `example` or `examples` of a declaration, as a Media Type or a Parameter Object has them. */
export function examplesOf(raml: Raml, node: Node): JsonObject {
  const unwrap = (example: Node): JsonObject => {
    const wrapped = !raml.isOld && isWrapped(example, ['strict', 'displayName', 'description'])
    const fact = (name: string): string | undefined => (wrapped ? textOf(raml, member(example, name)) : undefined)
    const value = toJson(raml, wrapped ? (member(example, 'value') as Node) : example)
    return raml.sources.place(
      compact({ summary: fact('displayName'), description: fact('description'), value }),
      example.place,
    )
  }
  const single = member(node, 'example')
  if (single && !isEmpty(single)) return { example: unwrap(single).value }
  const several = member(node, 'examples')
  const named = Array.isArray(several?.value)
    ? several.value.map((example, at): [string, Node] => [`example${at + 1}`, example])
    : entriesOf(raml, several)
  return compact({ examples: unlessEmpty(Object.fromEntries(named.map(([name, example]) => [name, unwrap(example)]))) })
}
