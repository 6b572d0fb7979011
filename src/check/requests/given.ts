import { SetupError, suggest } from '../../contract/findings.ts'
import { isObject } from '../../contract/json.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { shapeAt } from '../../contract/resources/names.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { coerce } from '../../media/coerce.ts'
import { Malformed } from '../../media/malformed.ts'
import { requestWrapper } from '../chain/items.ts'
import { isSecretName } from '../wire/credentials.ts'
import type { Place } from './fields.ts'
import type { Files } from './files.ts'

export interface GivenValue extends Place {
  value: unknown
  /** It was given for this operation by name, not for all. */
  named: boolean
  /** No probe may change it or leave it out. */
  pinned?: boolean
}

const DEEPEST = 64

/** The values that the user wants sent, each at its place in the operations that have one for it. */
export class GivenValues {
  /** The names and values of those that a report must not show. */
  readonly secrets: [string, string][] = []
  readonly #byOperation = new Map<Operation, GivenValue[]>()

  constructor(contract: Contract, values: Record<string, unknown>, files: Files) {
    const places = contract.operations.flatMap((operation) => placesOf(contract, operation))
    // A value for one operation comes last, and so wins over one for all.
    const entries = Object.entries(values).sort(([a], [b]) => Number(a.includes('.')) - Number(b.includes('.')))
    for (const [key, given] of entries) {
      const found = places.filter(({ keys, place }) => keys.some((each) => sameKey(each, key, place)))
      if (found.length === 0) {
        const hint = suggest(key, new Set(places.flatMap(({ keys }) => keys)))
        throw new SetupError(`No operation has a parameter or a field of its body for "${key}". ${hint}`.trim())
      }
      for (const { operation, place, shape } of found) {
        const value = typed(key, given, shape, files)
        if (place.in === 'header' && /[^ -~]/.test(String(value))) {
          throw new SetupError(`The value for "${key}" has a character that a header cannot carry.`)
        }
        this.#byOperation.set(operation, [
          ...this.of(operation),
          { ...place, value, named: key.startsWith(`${operation.id}.`) },
        ])
      }
      this.#noteSecrets(key.slice(key.lastIndexOf('.') + 1), given)
    }
  }

  of(operation: Operation): GivenValue[] {
    return this.#byOperation.get(operation) ?? []
  }

  /** Fixes a value, or with undefined its absence, unless the user gave one for this operation by name. */
  pin(operation: Operation, { in: location, path }: Place, value: unknown): void {
    const [named, general] = [true, false].map((is) => this.of(operation).filter((each) => each.named === is))
    const pinned = { in: location, path, value, named: false, pinned: true }
    this.#byOperation.set(operation, [...(general ?? []), pinned, ...(named ?? [])])
  }

  #noteSecrets(name: string, value: unknown): void {
    if (typeof value === 'string' && isSecretName(name)) this.secrets.push([name, value])
    const data = typeof value === 'string' && value.startsWith('{') ? parsed(value) : value
    if (isObject(data)) for (const [inner, member] of Object.entries(data)) this.#noteSecrets(inner, member)
  }
}

function placesOf(contract: Contract, operation: Operation) {
  const { schemas } = contract
  const at = (place: Place, shape: Shape, name = place.path[0]) => ({
    operation,
    place,
    shape,
    keys: name === undefined ? [`${operation.id}.body`] : [name, `${operation.id}.${name}`],
  })
  const [media] = operation.body?.content ?? []
  const body = media && shapeOf(schemas, media.schema)
  const fields = [...(body?.properties ?? [])].filter(([, shape]) => !shape.readOnly)
  const wrapper = requestWrapper(contract, operation)
  const wrapped = body && wrapper.length > 0 ? [...shapeAt(body, wrapper).properties] : []
  return [
    ...operation.parameters.map((each) => at({ in: each.in, path: [each.name] }, shapeOf(schemas, each.schema))),
    ...(body && !body.properties.has('body') ? [at({ in: 'body', path: [] }, body)] : []),
    ...fields.map(([name, shape]) => at({ in: 'body', path: [name] }, shape)),
    ...wrapped
      .filter(([name, shape]) => !shape.readOnly && !body?.properties.has(name))
      .map(([name, shape]) => at({ in: 'body', path: [...wrapper, name] }, shape, name)),
  ]
}

function sameKey(known: string, key: string, place: Place): boolean {
  return place.in === 'header' ? known.toLowerCase() === key.toLowerCase() : known === key
}

/** Text, as a command line gives it, takes the type of its place. */
function typed(key: string, value: unknown, shape: Shape, files: Files): unknown {
  if (isObject(value) && value.bytes instanceof Uint8Array) {
    const { name = 'sample', type = 'application/octet-stream', bytes } = value
    const file = { name: String(name), type: String(type), bytes }
    files.own.push(file)
    const mark = files.mark(file)
    return shape.items.binary ? [mark] : mark
  }
  if (typeof value !== 'string') return value
  try {
    const isItem = shape.types.has('array') && !value.trimStart().startsWith('[')
    return isItem ? [coerce(value, shape.items, DEEPEST)] : coerce(value, shape, DEEPEST)
  } catch (error) {
    throw error instanceof Malformed ? new SetupError(`The value for "${key}" ${error.message}.`) : error
  }
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}
