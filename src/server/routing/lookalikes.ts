import type { Request } from 'express'
import type { Operation } from '../../contract/model.ts'
import type { Exchange } from '../exchange.ts'
import { Problem } from '../problem.ts'
import type { Site } from '../site.ts'
import { Router } from './router.ts'

/**
 * Express ignores case, a fragment and, in version 4, some doubled slashes. So with `passUnhandled`, `/ADMIN` would reach
 * the app's route for `/admin` with none of that operation's checks. This gives a function that refuses such a request.
 */
export function prepareLookalikes({ contract, handlers }: Site): (exchange: Exchange) => void {
  const [exact, loose] = [new Router<Operation>(), new Router<Operation>()]
  for (const operation of contract.operations) {
    exact.add(operation.method, contract.basePath + operation.path, operation)
    loose.add(operation.method, (contract.basePath + operation.path).toLowerCase(), operation)
  }
  return ({ method, path, req }) => {
    const asExpressReads = ((req as Request).path ?? path).toLowerCase().replace(/\/+/g, '/')
    const reached = loose.find(method, asExpressReads)?.route
    const checked = reached && exact.find(method, path)?.route
    if (
      !reached ||
      (checked && (handlers.has(checked.id) || checked.path.toLowerCase() === reached.path.toLowerCase()))
    )
      return
    throw new Problem(404, `There is nothing at this path. Did you mean ${contract.basePath}${reached.path}?`)
  }
}
