import { randomUUID } from 'node:crypto'
import { CONDITIONAL_METHODS } from '../contract/behaviour.ts'
import { factsOf, isFormat } from '../contract/formats.ts'
import { isObject } from '../contract/json.ts'
import { jsonMedia, mediaFor, PROBLEM_TYPE } from '../contract/media-type.ts'
import type { Contract, Media, Operation, Response } from '../contract/model.ts'
import { responseFor, siblingOf } from '../contract/operations.ts'
import { shapeOf } from '../contract/schema/shape.ts'
import { fits } from '../samples/fit.ts'
import type { HandlerRequest, Reply } from '../server/handler.ts'
import { Problem } from '../server/problem.ts'
import { bodyFrom } from './body.ts'
import { headersFor } from './headers.ts'
import { badPreference, type Preferences } from './preferences.ts'
import { type AskPrism, prismFor } from './prism.ts'
import { refusal } from './refusal.ts'

export interface ExampleSettings {
  dynamic?: boolean
  seed?: string
}

/** Answers one operation through Prism. A static answer is worked out once for each type, status and example. */
export class Examples {
  readonly #contract: Contract
  readonly #operation: Operation
  readonly #settings: ExampleSettings
  readonly #prisms = new Map<string | undefined, AskPrism>()
  readonly #static = new Map<string, Reply>()

  constructor(contract: Contract, operation: Operation, settings: ExampleSettings) {
    this.#contract = contract
    this.#operation = operation
    this.#settings = settings
  }

  isDynamic({ dynamic, example }: Preferences): boolean {
    return example === undefined && (dynamic ?? this.#settings.dynamic ?? false)
  }

  answer({ responseType, params, query }: HandlerRequest, preferences: Preferences): Reply {
    // Only declared types make keys, so no caller can fill the caches.
    const type = this.#declared(responseType)
    if (this.isDynamic(preferences)) {
      const seed = preferences.seed ?? this.#settings.seed
      if (seed === undefined) return this.#everChanging(this.#ask(type, preferences, randomUUID()))
      // With a seed, each address has data of its own, whatever was asked before.
      return this.#ask(type, preferences, JSON.stringify([seed, this.#operation.id, params, query]))
    }
    const key = `${type} ${preferences.code} ${preferences.example === undefined ? '' : `=${preferences.example}`}`
    if (!this.#static.has(key)) this.#static.set(key, this.#ask(type, preferences, undefined))
    return this.#static.get(key) as Reply
  }

  /** No cache may keep it, and a write's If-Match must still be able to hold. */
  #everChanging(reply: Reply): Reply {
    const isWritable = CONDITIONAL_METHODS.some((method) => siblingOf(this.#contract, this.#operation, method))
    const etag = isWritable && this.#operation.method === 'GET' && reply.status === 200 ? 'dynamic' : undefined
    return { ...reply, headers: { ...reply.headers, etag, 'cache-control': 'no-store' } }
  }

  #declared(type: string | undefined): string | undefined {
    return (
      type &&
      mediaFor(
        this.#operation.responses.flatMap(({ content }) => content),
        type,
      )?.type
    )
  }

  #ask(type: string | undefined, { code = redirectOf(this.#operation), example }: Preferences, seed?: string): Reply {
    const [contract, operation] = [this.#contract, this.#operation]
    const mediaOf = (response: Response | undefined): Media | undefined =>
      sourceOf(contract, response?.content ?? [], type)
    if (code !== undefined && !responseFor(operation, code)) {
      if (code >= 400) throw askedFor(code)
      throw badPreference(`this operation has no ${code} response.`)
    }
    const prism = this.#prisms.get(type) ?? prismFor(contract, operation, mediaOf)
    this.#prisms.set(type, prism)
    const answer = prism({ code, example, seed })
    const status = answer?.statusCode ?? code ?? lowestStatus(operation)
    const response = responseFor(operation, status)
    const media = status === 204 || status === 304 ? undefined : mediaOf(response)
    const names = media?.examples.map(({ name }) => name) ?? []
    if (example !== undefined && !names.includes(example)) {
      const known = names.length > 0 ? `It has: ${names.join(', ')}.` : 'It has none.'
      throw badPreference(`the ${status} response has no example of that name. ${known}`)
    }
    const headers = headersFor(contract, operation, status, answer?.headers ?? {})
    if (status >= 400 && media?.type === PROBLEM_TYPE && !statesValues(contract, media)) {
      return { ...refusal(contract, operation, askedFor(status)), headers }
    }
    const body =
      media && bodyFrom(contract, media, answer?.body, { seed, isExample: seed === undefined && names.length > 0 })
    if (media?.type === 'image/*') headers['content-type'] = 'image/png'
    return { status, headers, body: media && names.length === 0 ? withStatus(contract, media, body, status) : body }
  }
}

/** The media whose schema and examples make the answer. The server writes other formats from the JSON's data. */
function sourceOf(contract: Contract, content: Media[], type: string | undefined): Media | undefined {
  const json = jsonMedia(content)
  const media = (type === undefined ? undefined : mediaFor(content, type)) ?? json ?? content[0]
  if (!media || !json) return media
  const isBare = media.examples.length === 0 && !media.schema.$ref && !media.schema.properties && !media.schema.items
  const isText = factsOf(media.kind).mirrorsJson && shapeOf(contract.schemas, json.schema).types.has('string')
  return media.derived || isText || media.kind === 'hal' || (isBare && isFormat(media.kind)) ? json : media
}

/** Whether the contract has an example of a body, or of any of its fields. */
function statesValues({ schemas }: Contract, { examples, schema }: Media): boolean {
  const shape = shapeOf(schemas, schema)
  return examples.length > 0 || [shape, ...shape.properties.values()].some((each) => each.get('examples'))
}

/** Many errors share one schema, whose example of a `status` field is true of only one of them. */
function withStatus({ schemas }: Contract, { schema }: Media, body: unknown, status: number): unknown {
  if (status < 400 || !isObject(body) || typeof body.status !== 'number') return body
  const shape = shapeOf(schemas, schema)
  const isStated = shape.get('examples') ?? shape.member('status').get('examples') ?? shape.member('status').default
  const isOwnCode = isStated !== undefined && (body.status < 400 || body.status > 599)
  return !isOwnCode && fits(schemas, [schema], 'response', { ...body, status }) ? { ...body, status } : body
}

function askedFor(status: number): Problem {
  return new Problem(status, 'The request asked the mock for this status.')
}

/** Where success is a redirect, Prism would answer 200 with the body of the default error. */
function redirectOf({ responses }: Operation): number | undefined {
  if (responses.some(({ status }) => status.startsWith('2'))) return undefined
  return Number(responses.find(({ status }) => /^30[^4]/.test(status))?.status) || undefined
}

function lowestStatus({ responses }: Operation): number {
  const statuses = responses
    .map(({ status }) => Number(status.replace('XX', '00')) || 299)
    .filter((status) => status >= 200)
  const [lowest = 299] = statuses.sort()
  return lowest === 299 ? 200 : lowest
}
