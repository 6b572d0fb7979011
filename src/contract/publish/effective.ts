import { type AddedHeader, addedHeaders, addedStatuses, type Deployment, isSupplied } from '../additions.ts'
import { offersOf } from '../behaviour.ts'
import { dereference } from '../document/dereference.ts'
import { unusedName } from '../document/operation-id.ts'
import { factsOf } from '../formats.ts'
import { asList, asObject, asText, type JsonObject, mapValues } from '../json.ts'
import { essenceOf, JSON_TYPE, kindOf, PROBLEM_TYPE } from '../media-type.ts'
import type { Contract, Media, Operation } from '../model.ts'
import { responseFor } from '../operations.ts'
import { schemaRef } from '../schema/tree.ts'
import { EFFECTIVE_SCHEMAS } from './effective-schemas.ts'

export interface AddedParameter {
  name: string
  in: 'header' | 'query'
  description: string
  choices?: string[]
}

/** What only the server knows about one operation. */
interface Serving {
  parameters: AddedParameter[]
  served: Deployment
}

/** The contract's document with a server's additions. They use only what OpenAPI 3.0 and 3.1 have in common. */
export function effectiveDocument(
  contract: Contract,
  prefix: string,
  bookmark: Operation | undefined,
  servingOf: (operation: Operation) => Serving,
): JsonObject {
  const { document } = contract
  const components = asObject(document.components)
  const amender = new Amender(contract)
  const paths = mapValues(asObject(document.paths), (item, path) => {
    if (path.startsWith('x-')) return item
    const { servers: _, ...rest } = dereference(document, item)
    return rest
  }) as Record<string, JsonObject>

  for (const operation of [...contract.operations, ...(bookmark ? [bookmark] : [])]) {
    const item = paths[operation.path] ?? {}
    paths[operation.path] = item
    const key = operation.method.toLowerCase()
    const node = operation === bookmark ? describeBookmark(operation) : item[key]
    if (node) item[key] = amender.operation(asObject(node), operation, servingOf(operation))
  }
  const securitySchemes = mapValues(asObject(components.securitySchemes), (scheme) =>
    withOwnTokenUrls(asObject(scheme), contract, prefix),
  )
  return {
    ...document,
    // Every media type is spelled out by now. Left in, a format would be added to the bookmark, which lacks it.
    ...(bookmark && contract.formats.length > 0 && { 'x-formats': formatsOfBookmark(contract, bookmark) }),
    servers: [{ url: prefix + contract.basePath || '/' }],
    paths,
    components: {
      ...components,
      securitySchemes,
      schemas: { ...asObject(components.schemas), ...amender.schemas },
      headers: { ...asObject(components.headers), ...amender.headers },
    },
  }
}

class Amender {
  /** The components that the additions refer to. */
  readonly schemas: JsonObject = {}
  readonly headers: JsonObject = {}
  readonly #contract: Contract
  readonly #document: JsonObject

  constructor(contract: Contract) {
    this.#contract = contract
    this.#document = contract.document
  }

  operation({ servers: _, ...node }: JsonObject, operation: Operation, { parameters, served }: Serving): JsonObject {
    const added = parameters.map(({ choices, ...parameter }) => ({
      ...parameter,
      schema: { type: 'string', enum: choices },
    }))
    const amended = {
      ...node,
      responses: this.#responses(asObject(node.responses), operation, served),
    } as JsonObject
    if (added.length > 0) amended.parameters = [...asList(node.parameters), ...added]
    if (operation.body?.content.some(({ derived }) => derived)) {
      const body = dereference(this.#document, node.requestBody)
      amended.requestBody = { ...body, content: this.#content(asObject(body.content), operation.body.content) }
    }
    return amended
  }

  #responses(declared: JsonObject, operation: Operation, served: Deployment): JsonObject {
    const responses: JsonObject = {}
    for (const [key, response] of Object.entries(declared))
      responses[/^\dxx$/.test(key) ? key.toUpperCase() : key] = response
    const statuses = addedStatuses(this.#contract, operation, served)
    for (const [status, description] of statuses) {
      // A handler may still answer an error with the body of the range or default that covered it.
      const covering =
        status === 304 ? undefined : responses[responseFor(operation, status === 206 ? 200 : status)?.status ?? '']
      responses[status] ??= { ...dereference(this.#document, covering), description }
    }
    if (served.formatsErrors) responses.default ??= { description: 'An error with another status.' }
    return mapValues(responses, (given, status) => {
      if (status.startsWith('x-')) return given
      const response = dereference(this.#document, given)
      const model = operation.responses.find((each) => each.status === status)
      const content = this.#content(asObject(response.content), model?.content ?? [])
      if (/^([45]|default)/.test(status)) {
        const hasProblem = Object.keys(content).some((type) => essenceOf(type) === PROBLEM_TYPE)
        if (served.formatsErrors && !Object.keys(content).some((type) => kindOf(essenceOf(type)) === 'json'))
          content[JSON_TYPE] = { schema: {} }
        if (!hasProblem) content[PROBLEM_TYPE] = { schema: this.#schema('ProblemDetails') }
        if (this.#contract.formats.includes('html')) content['text/html'] ??= { schema: { type: 'string' } }
      }
      const added = addedHeaders(this.#contract, operation, status, served)
      const headers = this.#headers(
        asObject(response.headers),
        added,
        Number(status) >= 400 && statuses.has(Number(status)),
      )
      return { description: '', ...response, headers, ...(Object.keys(content).length > 0 && { content }) }
    })
  }

  #content(declared: JsonObject, all: Media[]): JsonObject {
    const json = asObject(Object.entries(declared).find(([type]) => kindOf(essenceOf(type)) === 'json')?.[1])
    const schemaOf = ({ kind }: Media): unknown =>
      kind === 'hal' ? this.#schema('HalResource') : factsOf(kind).mirrorsJson ? json.schema : { type: 'string' }
    const derived = all.filter((media) => media.derived).map((media) => [media.type, { schema: schemaOf(media) }])
    return { ...declared, ...Object.fromEntries(derived) }
  }

  /** With `byServer`, the server also gives this status itself, and so without the headers that only a handler knows. */
  #headers(declared: JsonObject, added: Map<string, AddedHeader>, byServer: boolean): JsonObject {
    const headers = mapValues(declared, (given, name) => {
      const [header, own] = [dereference(this.#document, given), added.get(name.toLowerCase())]
      const isSent = !byServer || isSupplied(own) || own?.sent === 'ownStatus'
      return header.required && !isSent ? { ...header, required: false } : given
    })
    const known = Object.keys(declared).map((name) => name.toLowerCase())
    for (const [key, { name, description }] of added) {
      if (!description || known.includes(key)) continue
      const component = this.#freeName('headers', name)
      this.headers[component] = { description, schema: { type: 'string' } }
      headers[name] = { $ref: `#/components/headers/${component}` }
    }
    return headers
  }

  #schema(name: keyof typeof EFFECTIVE_SCHEMAS): JsonObject {
    const key = this.#freeName('schemas', name)
    this.schemas[key] = EFFECTIVE_SCHEMAS[name]
    return { $ref: schemaRef(key) }
  }

  #freeName(section: string, wish: string): string {
    const taken = asObject(asObject(this.#document.components)[section])
    return Object.hasOwn(taken, wish) ? unusedName(wish, new Set(Object.keys(taken))) : wish
  }
}

function formatsOfBookmark({ formats }: Contract, bookmark: Operation): string[] {
  return formats.filter((format) => offersOf(bookmark).some(({ kind }) => kind === format))
}

function describeBookmark({ id, summary, responses: [response] }: Operation): JsonObject {
  return { operationId: id, summary, security: [], responses: { 200: { description: response?.description } } }
}

/** Where the contract itself serves a token URL, "Authorize" must ask this server, not the host that the contract names. */
function withOwnTokenUrls(scheme: JsonObject, contract: Contract, prefix: string): JsonObject {
  if (scheme.type !== 'oauth2') return scheme
  const own = (url: unknown): unknown => {
    const text = asText(url) ?? ''
    const base = `http://localhost${contract.basePath}/`
    const path = URL.canParse(text, base) ? new URL(text, base).pathname : undefined
    const served = contract.operations.find(
      (operation) =>
        operation.method === 'POST' &&
        [contract.basePath + operation.path, text.startsWith('/') && operation.path].includes(path ?? ''),
    )
    return served ? prefix + contract.basePath + served.path : url
  }
  const flows = mapValues(asObject(scheme.flows), (flow) =>
    mapValues(asObject(flow), (value, key) => (key === 'tokenUrl' || key === 'refreshUrl' ? own(value) : value)),
  )
  return { ...scheme, flows }
}
