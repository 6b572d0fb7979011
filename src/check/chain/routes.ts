import type { Contract, Link, Operation, Parameter } from '../../contract/model.ts'
import { templateNames } from '../../contract/path-template.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { singleReader } from '../../media/read-parameter.ts'
import { Router } from '../../server/routing/router.ts'
import type { Settings } from '../settings.ts'

/** Finds the operation that a URL or a link leads to. */
export class Routes {
  readonly #contract: Contract
  readonly #settings: Settings
  readonly #router = new Router<Operation>()

  constructor(contract: Contract, settings: Settings) {
    this.#contract = contract
    this.#settings = settings
    for (const operation of contract.operations) this.#router.add(operation.method, operation.path, operation)
  }

  targetOf({ target }: Link): Operation {
    return this.#contract.operations.find(({ id }) => id === target) as Operation
  }

  /** The operations at an address, by method. */
  at(url: URL): Map<string, Operation> {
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
