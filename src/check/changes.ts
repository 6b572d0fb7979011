import type { Operation } from '../contract/model.ts'
import { pathOf } from './chain/clean-up.ts'
import { addsItem, itemSent, itemsAt } from './chain/items.ts'
import { type Exchange, isCanned, isSafe, succeeded } from './exchange.ts'
import type { Change } from './report.ts'
import type { Run } from './run.ts'
import { isOnOwnAccount, registerOperation, signInOperation } from './users/account-operations.ts'

/** A POST that only asks a question. */
export function isLookup({ model }: Run, operation: Operation): boolean {
  const asks = /[/:_](search|query|filter|find\w*|lookup|validate|preview|count)$/i.test(operation.path)
  return operation.method === 'POST' && (asks || model.actionOf(operation)?.role === 'list')
}

/** The accepted writes that went to something which the run did not create. */
export function changesOf(run: Run): Change[] {
  const made = run.instances.made.map((instance) => pathOf(run, instance))
  const creators = [signInOperation(run), registerOperation(run)]
  const changes = new Map<string, Change>()
  for (const { operation, method, path, id, created } of run.writes) {
    const container = itemsAt(run.contract, operation)
    const isOwn =
      made.some((each) => path === each || path.startsWith(`${each}/`)) ||
      run.instances.made.some(({ resource, address }) => resource === container && String(address.at(-1)) === id) ||
      (run.settings.register && isOnOwnAccount(operation))
    if (isOwn || created || creators.includes(operation) || isLookup(run, operation)) continue
    const change = changes.get(`${method} ${path}`) ?? {
      operation: operation.id,
      method,
      path: run.ledger.tidy(path),
      requests: 0,
    }
    change.requests++
    changes.set(`${method} ${path}`, change)
  }
  return [...changes.values()]
}

/** Whether a write was the run's own is known only at the end, since a PUT may be what creates its target. */
export function noteWrite(run: Run, exchange: Exchange): void {
  const { operation, request, sent, status } = exchange
  if (isSafe(sent.method) || !succeeded(exchange) || isCanned(exchange)) return
  const adds = status === 201 || addsItem(run.contract, operation) || run.instances.createdBy(exchange).length > 0
  const id = itemSent(run.contract, operation, request).id ?? request?.query.id
  run.writes.push({
    operation,
    method: sent.method,
    path: sent.target.replace(/\?.*/, ''),
    id: id === undefined ? undefined : String(id),
    created: sent.method === 'POST' && adds,
  })
}
