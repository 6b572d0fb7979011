import { dereference } from '../document/dereference.ts'
import { unusedName } from '../document/operation-id.ts'
import { asList, asObject, asText, type JsonObject, mapValues } from '../json.ts'
import { essenceOf, kindOf, PROBLEM_TYPE } from '../media-type.ts'
import type { Contract, Media, Operation } from '../model.ts'
import { schemaRef } from '../schema/tree.ts'
import { EFFECTIVE_SCHEMAS } from './effective-schemas.ts'

/** The description of each header, by its name. */
export type HeaderDescriptions = Record<string, string>

/** What a server adds to one operation. */
export interface Additions {
  parameters: { name: string; in: 'header' | 'query'; description: string; choices?: string[] }[]
  /** The description of each status that it answers with a problem document. */
  problems: Record<string, string>
  headersFor(status: string): HeaderDescriptions
  notModified: boolean
}

/** The contract's document with a server's additions. They use only what OpenAPI 3.0 and 3.1 have in common. */
export function effectiveDocument(
  contract: Contract,
  prefix: string,
  bookmark: Operation | undefined,
  additionsFor: (operation: Operation) => Additions,
): JsonObject {
  const { document } = contract
  const components = asObject(document.components)
  const amender = new Amender(document, contract.formats.includes('html'))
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
    if (node) item[key] = amender.operation(asObject(node), operation, additionsFor(operation))
  }
  const securitySchemes = mapValues(asObject(components.securitySchemes), (scheme) =>
    withOwnTokenUrls(asObject(scheme), contract, prefix),
  )
  return {
    ...document,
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
  readonly #document: JsonObject

  /** Whether a browser gets its problems as pages. */
  readonly #pages: boolean

  constructor(document: JsonObject, pages: boolean) {
    this.#pages = pages
    this.#document = document
  }

  operation({ servers: _, ...node }: JsonObject, operation: Operation, additions: Additions): JsonObject {
    const added = additions.parameters.map(({ choices, ...parameter }) => ({
      ...parameter,
      schema: { type: 'string', enum: choices },
    }))
    const amended = {
      ...node,
      responses: this.#responses(asObject(node.responses), operation, additions),
    } as JsonObject
    if (added.length > 0) amended.parameters = [...asList(node.parameters), ...added]
    if (operation.body?.content.some(({ derived }) => derived)) {
      const body = dereference(this.#document, node.requestBody)
      amended.requestBody = { ...body, content: this.#content(asObject(body.content), operation.body.content) }
    }
    return amended
  }

  #responses(declared: JsonObject, operation: Operation, additions: Additions): JsonObject {
    const responses: JsonObject = {}
    for (const [key, response] of Object.entries(declared))
      responses[/^\dxx$/.test(key) ? key.toUpperCase() : key] = response
    if (additions.notModified) responses[304] ??= { description: 'The copy that the caller holds is still current.' }
    for (const [status, description] of Object.entries(additions.problems)) {
      // A handler may still answer this status with the body of the range or default that covered it.
      const covering = responses[`${status[0]}XX`] ?? responses.default
      responses[status] ??= { ...dereference(this.#document, covering), description }
    }
    return mapValues(responses, (given, status) => {
      if (status.startsWith('x-')) return given
      const response = dereference(this.#document, given)
      const model = operation.responses.find((each) => each.status === status)
      const content = this.#content(asObject(response.content), model?.content ?? [])
      if (/^([45]|default)/.test(status)) {
        const hasProblem = Object.keys(content).some((type) => essenceOf(type) === PROBLEM_TYPE)
        if (!hasProblem) content[PROBLEM_TYPE] = { schema: this.#schema('ProblemDetails') }
        if (this.#pages) content['text/html'] ??= { schema: { type: 'string' } }
      }
      const headers = this.#headers(asObject(response.headers), additions.headersFor(status))
      return { description: '', ...response, headers, ...(Object.keys(content).length > 0 && { content }) }
    })
  }

  #content(declared: JsonObject, all: Media[]): JsonObject {
    const json = asObject(Object.entries(declared).find(([type]) => kindOf(essenceOf(type)) === 'json')?.[1])
    const schemaOf = ({ kind }: Media): unknown =>
      kind === 'hal' ? this.#schema('HalResource') : kind === 'xml' ? json.schema : { type: 'string' }
    const derived = all.filter((media) => media.derived).map((media) => [media.type, { schema: schemaOf(media) }])
    return { ...declared, ...Object.fromEntries(derived) }
  }

  #headers(declared: JsonObject, added: HeaderDescriptions): JsonObject {
    const headers = { ...declared }
    const known = Object.keys(declared).map((name) => name.toLowerCase())
    for (const [name, description] of Object.entries(added)) {
      if (known.includes(name.toLowerCase())) continue
      const key = this.#freeName('headers', name)
      this.headers[key] = { description, schema: { type: 'string' } }
      headers[name] = { $ref: `#/components/headers/${key}` }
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
