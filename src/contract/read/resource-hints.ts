import { suggest } from '../findings.ts'
import { isObject, type JsonObject } from '../json.ts'
import { type Operation, type ResourceHints, ROLES } from '../model.ts'
import { templateNames } from '../path-template.ts'
import { resourcesOf } from '../resources/infer.ts'
import type { Described } from '../resources/model.ts'
import { barePath, hasValueInPath, isOnItem, pathKey } from '../resources/paths.ts'
import { hasField, requestSchema, responseSchema } from '../resources/payloads.ts'
import { type Shape, shapeOf } from '../schema/shape.ts'
import { ignoreForeign } from './extensions.ts'
import type { Reading } from './reading.ts'

const KEY = 'x-resource'
const EXAMPLES: Record<keyof ResourceHints, string> = {
  name: 'book',
  role: 'create',
  collection: '/books',
  key: 'isbn',
  wrapper: 'data',
  parentKey: 'authorId',
}
const FIELDS = Object.keys(EXAMPLES) as (keyof ResourceHints)[]
const STATED_ROLES = [...ROLES, 'none']

/** For each operation's hints, the mapping in which each of them was written. */
const sources = new WeakMap<ResourceHints, Partial<Record<keyof ResourceHints, JsonObject>>>()

/** The `x-resource` of a path and of its operation. The later holder wins, field by field. */
export function readResourceHints(reading: Reading, holders: JsonObject[]): ResourceHints | undefined {
  const hints: JsonObject = {}
  const places: Record<string, JsonObject> = {}
  for (const holder of holders) {
    const node = ownExtension(reading, holder)
    for (const [field, value] of Object.entries(node)) {
      hints[field] = readHint(reading, node, field, value)
      places[field] = node
    }
  }
  if (Object.keys(hints).length === 0) return undefined
  sources.set(hints, places)
  return hints
}

/** Other tools use the same name. A value with a field that is not ours, nor a misspelling of one, is theirs. */
function ownExtension(reading: Reading, holder: JsonObject): JsonObject {
  const node = holder[KEY]
  if (node === undefined) return {}
  const isOurs = isObject(node) && Object.keys(node).every((field) => suggest(field, FIELDS) !== '')
  return isOurs ? node : (ignoreForeign(reading, holder, KEY) ?? {})
}

function readHint({ report }: Reading, node: JsonObject, field: string, value: unknown): unknown {
  const refuse = (message: string, remedy: string): undefined =>
    void report.error('bad-extension', [node, field], message, remedy)
  const known = FIELDS.find((each) => each === field)
  if (!known)
    return refuse(`"${KEY}" has no field "${field}".`, `${suggest(field, FIELDS)}Its fields are ${FIELDS.join(', ')}.`)
  const mayBeFalse = known === 'wrapper' || known === 'key'
  if (mayBeFalse && value === false) return []
  if (typeof value !== 'string' || value.trim() === '' || (known === 'collection' && !value.startsWith('/'))) {
    const noun = known === 'collection' ? 'a path' : known === 'wrapper' ? 'a field name' : 'a name'
    const wanted = mayBeFalse ? `${noun} or false` : noun
    return refuse(`The "${field}" of "${KEY}" must be ${wanted}.`, `Write it like \`${field}: ${EXAMPLES[known]}\`.`)
  }
  if (known === 'role' && !STATED_ROLES.includes(value)) {
    return refuse(
      `"${value}" is not a role.`,
      `${suggest(value, STATED_ROLES)}Choose among ${STATED_ROLES.join(', ')}.`,
    )
  }
  return known === 'key' || known === 'wrapper' ? value.split('.') : value
}

/** Checks that each hint names something that the contract has. A contract without hints is not analysed. */
export function checkResourceHints({ report }: Reading, contract: Described): void {
  const hinted = contract.operations.filter(({ resource }) => resource)
  if (hinted.length === 0 || report.findings.some(({ severity }) => severity === 'error')) return
  for (const operation of hinted) {
    const places = sources.get(operation.resource as ResourceHints) ?? {}
    for (const field of FIELDS) {
      const node = places[field]
      const sharers = node ? hinted.filter(({ resource }) => resource && sources.get(resource)?.[field] === node) : []
      const problem = node && CHECKS[field]?.(contract, operation, sharers)
      if (node && problem) report.error('bad-extension', [node, field], ...problem)
    }
  }
}

/** Gives a message and a remedy if the hint is wrong. `sharers` are the operations that the same line applies to. */
type Check = (contract: Described, operation: Operation, sharers: Operation[]) => [string, string] | undefined

const CHECKS: Partial<Record<keyof ResourceHints, Check>> = {
  role(contract, operation) {
    const { method, path, resource } = operation
    const role = resource?.role ?? 'none'
    if (method === 'GET' && !/^(list|read|none)$/.test(role)) {
      return [`A GET cannot have the role "${role}".`, 'Use list, read or none, or state the role on another method.']
    }
    const { entity, itemPath } = resourcesOf(contract).actionOf(operation)?.resource ?? {}
    if (/^(create|replace)$/.test(role) && !entity && !itemPath && !resource?.collection) {
      return [
        `The collection that ${method} ${path} belongs to cannot be detected.`,
        'Add it, like `collection: /books`.',
      ]
    }
    if (!/^(read|patch|delete)$/.test(role) || isOnItem(operation)) return undefined
    return [
      `The role "${role}" needs a path that ends in the item's id, and ${path} does not.`,
      'Use the role none, or change the path.',
    ]
  },
  collection({ operations }, operation) {
    const { path, resource } = operation
    const stated = resource?.collection ?? ''
    const paths = operations.flatMap((each) => [barePath(each.path), barePath(each.path).replace(/\/[^/]*\}$/, '')])
    if (!paths.some((each) => pathKey(each) === pathKey(stated))) {
      return [
        `"${stated}" is not a path of this contract.`,
        `${suggest(stated, paths)}Name the path at which the items are listed or added.`,
      ]
    }
    const own = isOnItem(operation) && !/^(list|create)$/.test(resource?.role ?? '') ? 1 : 0
    if (templateNames(path).length - own === templateNames(stated).length) return undefined
    return [
      `${path} does not have the same parents as ${stated}.`,
      'To share records between the two, give both the same `name` instead.',
    ]
  },
  key(contract, operation) {
    if (!hasValueInPath(operation)) return fieldProblem(contract, operation, operation.resource?.key ?? [])
    if (templateNames(operation.path).length === 1) return undefined
    return [`\`key: false\` needs a path with one parameter, and ${operation.path} is not one.`, 'Remove it.']
  },
  parentKey(contract, operation) {
    if (resourcesOf(contract).actionOf(operation)?.resource.parents.length === 0) {
      return [`${operation.path} has no parent.`, 'Remove `parentKey`, or move it to a nested collection.']
    }
    return fieldProblem(contract, operation, [operation.resource?.parentKey ?? ''])
  },
  wrapper(contract, { resource }, sharers) {
    const wrapper = resource?.wrapper ?? []
    const schemas = sharers.flatMap((each) =>
      [requestSchema(contract, each) ?? [], responseSchema(contract, each) ?? []].flat(),
    )
    const bodies = schemas.map((schema) => shapeOf(contract.schemas, schema))
    // RAML copies a resource's annotations to each method, and a DELETE may have no body.
    if (bodies.length === 0 || bodies.some((body) => hasField(body, wrapper))) return undefined
    return [
      `No body here has the field "${wrapper.join('.')}".`,
      `${suggestField(wrapper, bodies)}Name the field that holds the item.`,
    ]
  },
}

function fieldProblem(contract: Described, operation: Operation, field: string[]): ReturnType<Check> {
  const entity = resourcesOf(contract).actionOf(operation)?.resource.entity
  if (!entity || entity.shape.properties.size === 0 || hasField(entity.shape, field)) return undefined
  const remedy = `${suggestField(field, [entity.shape])}Name a field of the item, or state its \`wrapper\`.`
  return [`The items of ${operation.path} have no field "${field.join('.')}".`, remedy]
}

function suggestField(field: string[], shapes: Shape[]): string {
  return suggest(
    field.join('.'),
    shapes.flatMap(({ properties }) => [...properties.keys()]),
  )
}
