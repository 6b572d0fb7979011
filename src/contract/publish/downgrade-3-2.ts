import { dereference } from '../document/dereference.ts'
import { GRAMMAR, type Kind, type Slot } from '../document/grammar.ts'
import { asObject, isObject, type JsonObject, mapValues } from '../json.ts'
import { FORM_TYPE } from '../media-type.ts'

/** What OpenAPI 3.2 added and 3.1 has no word for. A `leaf` is told by the member that holds it. */
const ADDED: Record<string, string[]> = {
  document: ['$self'],
  components: ['mediaTypes'],
  pathItem: ['query', 'additionalOperations'],
  response: ['summary'],
  media: ['description', 'itemSchema', 'prefixEncoding', 'itemEncoding'],
  encoding: ['encoding', 'prefixEncoding', 'itemEncoding'],
  servers: ['name'],
  tags: ['summary', 'parent', 'kind'],
  examples: ['dataValue', 'serializedValue'],
  securitySchemes: ['deprecated', 'oauth2MetadataUrl'],
}

/** An OpenAPI 3.2 document in the words of 3.1, without what those cannot say. */
export function withoutAdditionsOf32(document: JsonObject): JsonObject {
  const isUnsayable = (value: unknown): boolean => {
    const parameter = dereference(document, value)
    return parameter.in === 'querystring' && !asObject(parameter.content)[FORM_TYPE]
  }
  const visit = (value: unknown, slot: Slot, holder: string): unknown => {
    if (typeof slot !== 'string') {
      const keeps = (item: unknown): boolean => slot.each !== 'parameter' || !isUnsayable(item)
      const each = (item: unknown): unknown => visit(item, slot.each, holder)
      if (Array.isArray(value)) return value.filter(keeps).map(each)
      const members = Object.entries(asObject(value)).filter(([, item]) => keeps(item))
      return isObject(value) ? mapValues(Object.fromEntries(members), each) : value
    }
    if (!isObject(value) || (value.$ref && slot !== 'media' && slot !== 'schema')) return value
    const node = mapValues(slot === 'media' ? dereference(document, value) : value, (member, key) =>
      Object.hasOwn(GRAMMAR[slot], key) ? visit(member, GRAMMAR[slot][key] as Slot, key) : member,
    )
    const added = ADDED[slot === 'leaf' ? holder : slot] ?? []
    return Object.fromEntries(Object.entries(RESTATE[slot]?.(node) ?? node).filter(([key]) => !added.includes(key)))
  }
  return asObject(visit(document, 'document', ''))
}

const RESTATE: Partial<Record<Kind, (node: JsonObject) => JsonObject>> = {
  leaf: (node) => ('dataValue' in node ? { value: node.dataValue, ...node } : node),
  response: (node) => ({ ...node, description: node.description || node.summary || '' }),
  parameter: (node) => {
    if (node.in !== 'querystring') return node.style === 'cookie' ? { ...node, style: 'form' } : node
    // The fields of a form are spelled as those of an exploded object.
    const { content, ...rest } = node
    return {
      ...rest,
      in: 'query',
      style: 'form',
      explode: true,
      schema: asObject(asObject(content)[FORM_TYPE]).schema ?? {},
    }
  },
  schema: ({ discriminator, xml, ...node }) => {
    const { defaultMapping, ...mapped } = asObject(discriminator)
    const { nodeType, ...named } = asObject(xml)
    if (nodeType === 'attribute') named.attribute = true
    if (nodeType === 'element' && [node.type].flat().includes('array')) named.wrapped = true
    return { ...node, ...(isObject(discriminator) && { discriminator: mapped }), ...(isObject(xml) && { xml: named }) }
  },
}
