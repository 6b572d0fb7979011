import { asObject, compact, type JsonObject, unlessEmpty } from '../json.ts'
import { essenceOf, kindOf } from '../media-type.ts'
import { examplesOf, HTTP_DATE } from './facets.ts'
import { allProperties, inherited, isPlainObject, lineageOf, type Property, propertiesIn } from './lineage.ts'
import { checkKeys, entriesOf, extensionsOf, itemsOf, member, type Node, type Raml, textOf } from './node.ts'
import { alternativesOf, parseTypeExpression } from './type-expression.ts'
import type { Types } from './types.ts'

/** Converts the parts of requests and responses. */
export class Messages {
  readonly #raml: Raml
  readonly #types: Types

  constructor(raml: Raml, types: Types) {
    this.#raml = raml
    this.#types = types
  }

  parameter({ name, required, node }: Property, location: string): JsonObject {
    // A request that lacks a value with a default counts as having sent that (RAML 1.0, "Type Declarations").
    const isNeeded = location === 'path' || (required && !inherited(node, 'default'))
    const parameter = { name, in: location, ...this.#value({ name, required: isNeeded, node }) }
    return this.#raml.sources.place(parameter, node.place)
  }

  /** Those with a wildcard in their name stand for many, which OpenAPI cannot say. */
  headersIn(map: Node | undefined): Property[] {
    return propertiesIn(this.#raml, map).filter(({ name, node }) => {
      if (!/[{}]|^\/.*\/$/.test(name)) return true
      const message = `"${name}" stands for many headers, which are NOT checked.`
      this.#raml.sources.report.warn('unsupported', node.place, message, 'Declare each by its name.')
      return false
    })
  }

  /** The parameters that a `queryString` describes. */
  queryString(node: Node): Property[] {
    if (isPlainObject(node)) return allProperties(this.#raml, node)
    const message = 'Each parameter of this query string is checked, but NOT which combinations are allowed.'
    this.#raml.sources.report.warn('unsupported', node.place, message, 'Describe it as one object type.')
    const alternatives = lineageOf(node).flatMap((base) => {
      const type = typeof base.value === 'string' ? parseTypeExpression(base.value) : undefined
      const names = (type ? alternativesOf(type) : []).flatMap((each) => ('name' in each ? each.name : []))
      return names.length > 1 ? names.flatMap((value) => allProperties(this.#raml, { ...base, value })) : []
    })
    return [...alternatives.map((property) => ({ ...property, required: false })), ...allProperties(this.#raml, node)]
  }

  /** From a body whose keys are media types. */
  content(body: Node | undefined): JsonObject | undefined {
    const raml = this.#raml
    const content = entriesOf(raml, body).map(([type, node]) => {
      const isForm = ['form', 'multipart'].includes(kindOf(essenceOf(type)))
      const declared = member(node, 'formParameters')
      const fields = declared ? propertiesIn(raml, declared) : isForm ? allProperties(raml, node) : []
      const schema = declared
        ? this.#types.objectOf(fields, (field) => this.#valueSchema(field, false))
        : this.#types.schemaOf(node, { fallback: 'any', withoutExamples: true })
      const files = fields.flatMap(({ name, node: field }) => {
        const types = itemsOf(inherited(field, 'fileTypes')).map((each) => textOf(raml, each))
        return types.length > 0 ? [[name, { contentType: types.join(', ') }]] : []
      })
      const media = {
        schema: unlessEmpty(schema),
        ...examplesOf(raml, node),
        encoding: unlessEmpty(Object.fromEntries(files)),
      }
      return [type, raml.sources.place(compact(media), node.place)]
    })
    return body && content.length > 0 ? raml.sources.place(Object.fromEntries(content), body.place) : undefined
  }

  response(node: Node): JsonObject {
    const raml = this.#raml
    checkKeys(raml, node, ['description', 'displayName', 'headers', 'body'])
    const headers = this.headersIn(member(node, 'headers')).map((header) => [
      header.name,
      raml.sources.place(this.#value(header), header.node.place),
    ])
    const response = {
      description: textOf(raml, member(node, 'description')) ?? '',
      headers: unlessEmpty(Object.fromEntries(headers)),
      content: this.content(member(node, 'body')),
      ...extensionsOf(raml, node),
    }
    return raml.sources.place(compact(response), node.place)
  }

  #value({ required, node }: Property): JsonObject {
    const { description, title: _, ...keywords } = this.#valueSchema(node, true)
    const schema = this.#raml.sources.place(keywords, node.place)
    const examples = examplesOf(this.#raml, node)
    // RAML 1.0, "Query Parameters in a Query String": a value that is an object is sent as JSON.
    const isObject = isPlainObject(node) && allProperties(this.#raml, node).length > 0
    const value = isObject ? { content: { 'application/json': { schema, ...examples } } } : { schema, ...examples }
    if (schema.type === 'array' && typeof examples.example !== 'object' && 'example' in value) {
      value.example = [examples.example]
    }
    return compact({ description, required: required || undefined, ...value })
  }

  /** A named parameter of RAML 0.8 may repeat, and may be a list of alternatives. */
  #valueSchema(node: Node, withoutExamples: boolean): JsonObject {
    const { sources, isOld } = this.#raml
    if (isOld && Array.isArray(node.value)) {
      return { anyOf: node.value.map((alternative) => this.#valueSchema(alternative, false)) }
    }
    const schema = this.#types.schemaOf(node, { withoutExamples })
    const sample = textOf(this.#raml, member(node, 'example') ?? member(node, 'default'))
    if (schema.pattern === HTTP_DATE && sample && !new RegExp(HTTP_DATE).test(sample)) {
      const message = `A date in RAML is like "Sun, 06 Nov 1994 08:49:37 GMT". The example here has another format, so any text is accepted.`
      sources.report.warn('unchecked-date', node.place, message, 'Use `type: string` with a `pattern`.')
      delete schema.pattern
    }
    if (member(node, 'repeat')?.value !== true) return schema
    const { description, default: first, ...items } = asObject(schema)
    const list = { description, type: 'array', items: sources.place(items, node.place) }
    return compact({ ...list, default: first === undefined ? undefined : [first].flat() })
  }
}
