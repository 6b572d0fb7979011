import { dereference, UNRESOLVED } from '../document/dereference.ts'
import { unusedName } from '../document/operation-id.ts'
import type { Sources } from '../files/sources.ts'
import { asList, asObject, compact, isObject, type JsonObject, mapValues, setOwn, unlessEmpty } from '../json.ts'
import { essenceOf, FORM_TYPE, JSON_TYPE, kindOf } from '../media-type.ts'
import { takeValueKeywords } from '../repair/repairing.ts'
import { repairSchema } from '../repair/schema.ts'

const MULTIPART = 'multipart/form-data'

/** How a query or a form writes a list, by `collectionFormat`. */
const LIST_STYLES: Record<string, JsonObject> = {
  csv: { style: 'form', explode: false },
  ssv: { style: 'spaceDelimited', explode: false },
  pipes: { style: 'pipeDelimited', explode: false },
  multi: { style: 'form', explode: true },
}

/** Upgrades the operations of one Swagger document. */
export class Upgrader {
  /** The top-level parameters that are no part of a body, by the name of their component. */
  readonly sharedParameters: JsonObject = {}
  readonly #swagger: JsonObject
  readonly #sources: Sources
  readonly #refs = new Map<JsonObject, string>()

  constructor(swagger: JsonObject, sources: Sources) {
    this.#swagger = swagger
    this.#sources = sources
    const taken = new Set<string>()
    for (const [given, entry] of Object.entries(asObject(swagger.parameters))) {
      const parameter = this.#resolve(entry)
      if (isInBody(parameter)) continue
      const name = unusedName(given.replace(/[^\w.-]/g, '_'), taken)
      taken.add(name)
      setOwn(this.sharedParameters, name, this.#value(parameter))
      this.#refs.set(parameter, `#/components/parameters/${name}`)
    }
  }

  /** Those that stay parameters. */
  parameters(list: unknown): unknown {
    if (!Array.isArray(list) || !list.every(isObject)) return list
    const upgraded = list.flatMap((entry) => {
      const parameter = this.#resolve(entry)
      if (entry === UNRESOLVED || isInBody(parameter)) return []
      const $ref = this.#refs.get(parameter)
      return $ref ? { $ref } : this.#value(parameter)
    })
    return unlessEmpty(upgraded)
  }

  operation(node: JsonObject, item: JsonObject): JsonObject {
    const { consumes, produces, schemes, parameters, responses, ...rest } = node
    const all = [...asList(item.parameters), ...asList(parameters)].map((entry) => this.#resolve(entry))
    const made = typesIn(produces ?? this.#swagger.produces)
    const upgraded = {
      ...rest,
      parameters: this.parameters(parameters),
      requestBody: this.#body(all.filter(isInBody), typesIn(consumes ?? this.#swagger.consumes)) ?? rest.requestBody,
      responses: isObject(responses)
        ? this.#sources.derive(
            mapValues(responses, (response, key) =>
              isObject(response) && !key.startsWith('x-') ? this.#response(this.#resolve(response), made) : response,
            ),
            responses,
          )
        : responses,
    }
    return this.#sources.derive(compact(upgraded), node)
  }

  #body(parameters: JsonObject[], consumes: string[]): JsonObject | undefined {
    const body = parameters.findLast((parameter) => parameter.in === 'body')
    if (!body) return this.#form(parameters, consumes)
    for (const other of parameters.filter((parameter) => parameter.in !== 'body')) {
      const message = `An operation has a body or a form, not both, so the field "${other.name}" is ignored.`
      this.#sources.report.warn('unsupported', [other], message, 'Move it into the schema of the body.')
    }
    // A body that may be of any type is still described by its schema, which is one of JSON.
    const types = consumes.flatMap((type) => (type === '*/*' ? [JSON_TYPE, type] : type))
    const content = this.#content(types, body, { example: body['x-example'] })
    return this.#sources.derive(compact({ description: body.description, required: body.required, content }), body)
  }

  #form(parameters: JsonObject[], consumes: string[]): JsonObject | undefined {
    const fields = new Map(parameters.map((field) => [String(field.name), this.#value(field)]))
    if (fields.size === 0) return undefined
    const required = [...fields].filter(([, field]) => String(field.required) === 'true').map(([name]) => name)
    const properties = [...fields].map(([name, { schema, description }]) => [
      name,
      Object.assign(asObject(schema), compact({ description })),
    ])
    const styles = [...fields].flatMap(([name, { style, explode }]) => (style ? [[name, { style, explode }]] : []))
    const schema = compact({
      type: 'object',
      properties: Object.fromEntries(properties),
      required: unlessEmpty(required),
    })
    const hasFile = parameters.some(({ type }) => type === 'file')
    const declared = consumes.filter(
      (type) => essenceOf(type) === MULTIPART || (essenceOf(type) === FORM_TYPE && !hasFile),
    )
    const types = declared.length > 0 ? declared : [hasFile ? MULTIPART : FORM_TYPE]
    const media = compact({ schema, encoding: unlessEmpty(Object.fromEntries(styles)) })
    return { required: required.length > 0, content: Object.fromEntries(types.map((type) => [type, { ...media }])) }
  }

  #response(response: JsonObject, produces: string[]): JsonObject {
    const { schema, examples, headers, ...rest } = response
    const given = asObject(examples)
    const isFile = asObject(schema).format === 'binary'
    const declared = isFile ? produces.filter((type) => kindOf(essenceOf(type)) !== 'json') : produces
    const assumed = isFile ? 'application/octet-stream' : JSON_TYPE
    const types = schema ? declared.map((type) => (type === '*/*' ? assumed : type)) : []
    const content = schema ? this.#content(types.length > 0 ? types : [assumed], response) : {}
    for (const type of Object.keys(given).filter((key) => key.includes('/'))) {
      const media = compact({ schema, example: given[type] })
      setOwn(content, type, this.#sources.place(media, [response, 'examples']))
    }
    const upgraded = {
      ...rest,
      headers: isObject(headers) ? mapValues(headers, (header) => this.#value(asObject(header))) : undefined,
      content: unlessEmpty(content) ?? rest.content,
    }
    return this.#sources.derive(compact(upgraded), response)
  }

  #content(types: string[], holder: JsonObject, more: JsonObject = {}): JsonObject {
    const media = (): JsonObject => this.#sources.derive(compact({ schema: holder.schema, ...more }), holder)
    const content = Object.fromEntries((types.length > 0 ? types : [JSON_TYPE]).map((type) => [type, media()]))
    return this.#sources.derive(content, holder)
  }

  /** A parameter, a header or a field of a form. */
  #value(source: JsonObject): JsonObject {
    const { collectionFormat = 'csv', 'x-example': example, ...node } = source
    const schema = this.#sources.derive(takeValueKeywords(node), source)
    repairSchema(schema, 'swagger', this.#sources)
    node.schema ??= schema
    if (example !== undefined) node.example = example
    if (node.in !== 'query') delete node.allowEmptyValue
    if (schema.type === 'array') {
      const takesStyle = node.in === 'query' || node.in === 'formData'
      const format = String(collectionFormat)
      const isNested = asObject(schema.items).type === 'array'
      if (isNested || !(takesStyle ? Object.hasOwn(LIST_STYLES, format) : format === 'csv')) {
        const what = isNested ? 'A list of lists' : `The collectionFormat "${format}"`
        const message = `${what} cannot be read here, so the value is passed on as one string and is NOT checked.`
        this.#sources.report.warn('unsupported', [source, 'collectionFormat'], message, 'Use a plain list in csv.')
        node.schema = { type: 'string' }
      } else if (takesStyle) Object.assign(node, LIST_STYLES[format])
    }
    return this.#sources.derive(node, source)
  }

  #resolve(entry: unknown): JsonObject {
    return dereference(this.#swagger, entry)
  }
}

function isInBody(parameter: JsonObject): boolean {
  return parameter.in === 'body' || parameter.in === 'formData'
}

function typesIn(list: unknown): string[] {
  return [list ?? []].flat().flatMap((types) => String(types).split(/\s*,\s*/))
}
