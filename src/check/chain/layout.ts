import pluralize from 'pluralize'
import type { Contract, Link, Operation, Parameter } from '../../contract/model.ts'
import { resultSchema, siblingOf, successResponses } from '../../contract/operations.ts'
import { templateKey, templateNames } from '../../contract/path-template.ts'
import { type Collection, collectionOf, plainName } from '../../contract/resources/collections.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { singleReader } from '../../media/read-parameter.ts'
import { Router } from '../../server/routing/router.ts'
import type { Settings } from '../settings.ts'

/** The resources that one path template names, such as `/orders/{id}`. */
export interface Kind {
  /** The template up to its last parameter. */
  path: string
  /** What one of them is called, such as `order`. */
  noun: string
  /** Every operation on one of them, those on `/orders/{id}/payment` included. */
  operations: Operation[]
  read?: Operation
  replace?: Operation
  remove?: Operation
  list?: Operation
  /** Its operations name it differently, as `GET /contacts/{name}` and `DELETE /contacts/{id}` do. */
  twins?: boolean
  /** The POSTs that make one. */
  creators: Operation[]
}

/** How a contract's operations hang together, told from the shapes of their paths and from their links. */
export class Layout {
  readonly #contract: Contract
  readonly #settings: Settings
  readonly #router = new Router<Operation>()
  readonly #kinds = new Map<string, Kind>()
  readonly #members = new Map<string, Kind>()
  readonly #byId: Map<string, Operation>

  constructor(contract: Contract, settings: Settings) {
    this.#contract = contract
    this.#settings = settings
    this.#byId = new Map(contract.operations.map((operation) => [operation.id, operation]))
    const at = new Map<string, Operation[]>()
    for (const operation of contract.operations) {
      this.#router.add(operation.method, operation.path, operation)
      at.set(keyOf(operation.path), [...(at.get(keyOf(operation.path)) ?? []), operation])
      const path = itemPath(operation.path)
      if (!path) continue
      const kind = this.#kinds.get(keyOf(path)) ?? { path, noun: nounOf(path), operations: [], creators: [] }
      this.#kinds.set(keyOf(path), kind)
      kind.operations.push(operation)
    }
    const find = (path: string, method: string): Operation | undefined =>
      at.get(keyOf(path))?.find((operation) => operation.method === method && !settings.excluded.has(operation))
    for (const kind of this.#kinds.values()) {
      const home = homesOf(kind.path).find((path) => find(path, 'GET') ?? find(path, 'POST'))
      const [read, replace, remove] = ['GET', 'PUT', 'DELETE'].map((method) => find(kind.path, method))
      const names = kind.operations.filter((each) => this.isOnItem(each)).map(({ path }) => templateNames(path).at(-1))
      Object.assign(kind, { read, replace, remove, twins: new Set(names).size > 1 })
      if (home === undefined) continue
      if (!this.#members.has(keyOf(home))) this.#members.set(keyOf(home), kind)
      kind.list = find(home, 'GET')
      kind.creators = [find(home, 'POST') ?? []].flat()
    }
    for (const operation of contract.operations.filter((each) => !settings.excluded.has(each))) {
      const link = this.linkToCreated(operation)
      const creators = link && this.kindOf(this.targetOf(link))?.creators
      if (creators && !creators.includes(operation)) creators.push(operation)
    }
  }

  /** The kind of resource that an operation's path parameters name. */
  kindOf({ path }: { path: string }): Kind | undefined {
    return this.#kinds.get(keyOf(itemPath(path)))
  }

  /** The kind of resource that a collection's path holds. */
  membersOf({ path }: Operation): Kind | undefined {
    return this.#members.get(keyOf(path))
  }

  /** Whether an operation adds to a collection, which takes nothing from the resource above it. */
  adds(operation: Operation): boolean {
    const list = siblingOf(this.#contract, operation, 'GET')
    return operation.method === 'POST' && !!(this.membersOf(operation) ?? (list && this.collectionOf(list)))
  }

  /** The kind under which one of these lives. */
  parentOf({ path }: Kind): Kind | undefined {
    return this.kindOf({ path: path.slice(0, path.lastIndexOf('/')) })
  }

  /** The POSTs elsewhere that may make one, going by their last word: `/owners/{id}/pets` for `/pets/{id}`. */
  namesakesOf(kind: Kind): Operation[] {
    const isNamesake = ({ method, path }: Operation): boolean =>
      method === 'POST' && !path.endsWith('}') && nounOf(path) === kind.noun
    return this.parentOf(kind) ? [] : this.#contract.operations.filter(isNamesake)
  }

  /** Whether an operation is on the resource itself, rather than on something below it. */
  isOnItem(operation: Operation): boolean {
    return keyOf(operation.path) === keyOf(itemPath(operation.path)) && operation.path.includes('{')
  }

  /** The kind that a field such as `productId` or `tag_ids` refers to. Of several, the least nested. */
  referredBy(field: string): Kind | undefined {
    const name = plainName(field).match(/^(.+?)(uu)?ids?$/)?.[1]
    const kinds = name ? [...this.#kinds.values()].filter(({ noun }) => noun && name.endsWith(noun)) : []
    return kinds.sort((a, b) => b.noun.length - a.noun.length || a.path.length - b.path.length)[0]
  }

  /** The kind whose own address answers with this named schema. */
  describedBy({ name }: Shape): Kind | undefined {
    if (!name) return undefined
    return [...this.#kinds.values()].find(({ read }) => read && this.resultOf(read)?.name === name)
  }

  resultOf(operation: Operation): Shape | undefined {
    const schema = resultSchema(operation)
    return schema && shapeOf(this.#contract.schemas, schema)
  }

  collectionOf(operation: Operation): Collection | undefined {
    const shape = this.resultOf(operation)
    return shape && collectionOf(shape)
  }

  targetOf(link: Link): Operation {
    return this.#byId.get(link.target) as Operation
  }

  /** The link from a POST to what it made. One to a related resource, by `#/ownerId` say, is not it. */
  linkToCreated(operation: Operation): Link | undefined {
    if (operation.method !== 'POST') return undefined
    const members = this.membersOf(operation)
    const links = successResponses(operation).flatMap(({ status, links }) =>
      members || /^20[12]$/.test(status) ? links : [],
    )
    return links.find((link) => {
      const target = this.targetOf(link)
      const kind = this.kindOf(target)
      const last = link.parameters.find(({ name }) => name === templateNames(target.path).at(-1))?.parts[0]
      if (!kind || !last || last.from === 'constant' || kind === this.kindOf(operation)) return false
      if (members) return kind === members
      return link.rel === 'self' || (last.from === 'response.body' && /^(data\/)?id$/.test(last.path.join('/')))
    })
  }

  /** The operations at an address, by method. */
  routesAt(url: URL): Map<string, Operation> {
    const path = this.#below(url)
    return path ? this.#router.routesAt(path) : new Map()
  }

  /** The values of the path parameters in an address. */
  valuesIn(url: URL, { method }: Operation): unknown[] | undefined {
    const match = this.#router.find(method, this.#below(url) ?? '')
    try {
      return match?.values.map((raw, index) => {
        const parameter = pathParameters(match.route)[index] as Parameter
        return singleReader(parameter, shapeOf(this.#contract.schemas, parameter.schema), 8)(raw)
      })
    } catch {
      return undefined
    }
  }

  #below({ origin, pathname }: URL): string | undefined {
    const { basePath } = this.#settings
    if (origin !== this.#settings.origin || !`${pathname}/`.startsWith(`${basePath}/`)) return undefined
    return pathname.slice(basePath.length) || '/'
  }
}

/** In the order of the path. */
export function pathParameters({ path, parameters }: Operation): Parameter[] {
  return templateNames(path).flatMap(
    (name) => parameters.find((each) => each.in === 'path' && each.name === name) ?? [],
  )
}

function keyOf(path: string): string {
  return templateKey(path).replace(/\/$/, '')
}

function itemPath(path: string): string {
  return path.replace(/[?#].*/, '').match(/^.*\}/)?.[0] ?? ''
}

/** Where the collection of `/repos/{owner}/{name}` may be: `/repos/{owner}`, or else `/repos`. */
function homesOf(path: string): string[] {
  const home = path.slice(0, path.lastIndexOf('/'))
  return home.endsWith('}') ? [home, ...homesOf(home)] : [home]
}

function nounOf(path: string): string {
  const segment = path.split('/').findLast((each) => each && !each.includes('{')) ?? ''
  return plainName(pluralize.singular(segment))
}
