import { createRequire } from 'node:module'
import { fakerCall } from '../contract/faker/call.ts'
import type { JsonObject } from '../contract/json.ts'
import type { Contract, Example, Media, Operation, Response, Schema } from '../contract/model.ts'
import { Random } from '../samples/random.ts'
import { prismSchema } from './prism-schema.ts'

/** What to ask Prism for. With a seed, the data is dynamic. */
export interface PrismRequest {
  code?: number
  example?: string
  seed?: string
}

export interface PrismAnswer {
  statusCode: number
  headers: Record<string, unknown>
  body: unknown
}

/** The answer, or nothing where Prism has none or fails. */
export type AskPrism = (request: PrismRequest) => PrismAnswer | undefined

/** The operation with at most one media type a response, since the server has already negotiated. */
export type MediaChoice = (response: Response) => Media | undefined

type Outcome = { _tag: 'Right'; right: PrismAnswer } | { _tag: 'Left' }

type Mocker = (input: { resource: object; input: object; config: object }) => (logger: object) => Outcome

const ignore = (): void => {}
const SILENT = { debug: ignore, info: ignore, success: ignore, warn: ignore, error: ignore }

let mocker: Mocker | undefined
/** The source of seeds for `x-faker` in the response that is being made. Prism's own seed does not reach it. */
let fakerSeeds = new Random(0)

/** Prism's mocker alone, which takes about a second to load. Its router, validator and proxy are never called. */
export function loadPrism(): Mocker {
  if (mocker) return mocker
  const asPrism = createRequire(createRequire(import.meta.url).resolve('@stoplight/prism-http'))
  mocker = asPrism('./mocker/index.js').default as Mocker
  const generator = asPrism('json-schema-faker').JSONSchemaFaker
  generator.option({
    // Its dates would all lie before 1970.
    minDateTime: new Date('2020-01-01'),
    maxDateTime: new Date('2026-01-01'),
    // With Prism's settings, every list would have its `maxItems`.
    alwaysFakeOptionals: false,
    fixedProbabilities: false,
    optionalsProbability: null,
  })
  generator.define('faker', fake)
  return mocker
}

/** Where this gives nothing, the generator makes a value as if there were no `x-faker`. */
function fake(rule: unknown, { type, format }: JsonObject): unknown {
  try {
    const found = fakerCall(rule)
    found?.faker.seed(fakerSeeds.integer(1, 2 ** 31))
    // Dates such as `date.past` count from now, unless they are told otherwise.
    found?.faker.setDefaultRefDate?.(new Date().toISOString().slice(0, 10))
    const value = found?.call()
    if (value instanceof Date) return value.toISOString().slice(0, format === 'date' ? 10 : undefined)
    return type === 'string' && value !== undefined ? String(value) : value
  } catch {
    // Start-up has warned of it.
    return undefined
  }
}

/**
 * Prism is given the operation from the model rather than the document. That has no callbacks, which Prism would
 * call, and no references, which it would fetch.
 */
export function prismFor(contract: Contract, operation: Operation, mediaOf: MediaChoice): AskPrism {
  let dynamic = false
  const content = ({ schema, examples }: { schema: Schema; examples: Example[] }): JsonObject => {
    const converted = new Map<boolean, JsonObject>()
    return {
      examples: examples.map(({ name, value }) => ({ key: name, value })),
      get schema(): JsonObject {
        if (!converted.has(dynamic)) converted.set(dynamic, prismSchema(contract.schemas, schema, dynamic))
        return converted.get(dynamic) as JsonObject
      },
    }
  }
  const responses = operation.responses.map((response) => ({
    code: response.status,
    headers: response.headers.map((header) => Object.assign(content(header), { name: header.name })),
    contents: [mediaOf(response) ?? []].flat().map((media) => Object.assign(content(media), { mediaType: '*/*' })),
  }))
  const resource = { method: operation.method.toLowerCase(), path: operation.path, responses }

  return ({ code, example, seed }) => {
    const mock = loadPrism()
    dynamic = seed !== undefined
    fakerSeeds = new Random(seed ?? 0)
    const config = { code, exampleKey: example, dynamic, seed }
    try {
      const outcome = mock({ resource, input: { data: { headers: {} }, validations: [] }, config })(SILENT)
      return outcome._tag === 'Right' ? outcome.right : undefined
    } catch {
      // Its generators give up on some valid schemas. The caller then makes a value of its own.
      return undefined
    }
  }
}
