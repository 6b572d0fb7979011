import { randomUUID } from 'node:crypto'
import { asObject } from '../../contract/json.ts'
import { hasHeader, siblingOf } from '../../contract/operations.ts'
import { itemIn, itemSent, itemsIn } from '../chain/items.ts'
import { type Exchange, isCanned, isSafe, succeeded } from '../exchange.ts'
import { isPlain } from '../requests/fields.ts'
import { readList } from './page-walk.ts'
import { type Probe, trialOf } from './probe.ts'

/** The same request with the same key, twice, is carried out once. */
export const idempotency: Probe = async (run, operation) => {
  const { ledger, instances } = run
  if (!hasHeader(operation, 'idempotency-key') || isSafe(operation.method) || !run.recordOf(operation).accepted) return
  const trial = await trialOf(run, operation)
  const headers = { 'idempotency-key': randomUUID() }
  const first = await trial?.send({ what: 'a request with an Idempotency-Key', headers })
  if (!trial || !first || !succeeded(first) || isCanned(first)) return

  // A server may repeat its first answer and still do the work again, which only the collection shows.
  const list = operation.method === 'POST' ? siblingOf(run.contract, operation, 'GET') : undefined
  const fields = Object.entries(itemSent(run.contract, operation, trial.request)).filter(([, value]) => isPlain(value))
  const isCopy = (item: unknown): boolean =>
    fields.length > 0 && fields.every(([name, value]) => asObject(item)[name] === value)
  const copies = async (): Promise<number> => {
    const page = await readList(run, list, trial.subject)
    return page ? itemsIn(run.contract, page).filter(isCopy).length : 0
  }
  const before = await copies()
  const second = await trial.send({ what: 'a repeated request with the same Idempotency-Key', provokes: true, headers })
  if (second.status === 0 || second.status === 429 || second.status >= 500) return

  const identity = (exchange: Exchange): string =>
    JSON.stringify([instances.createdBy(exchange).map(({ address }) => address), itemIn(run.contract, exchange).id])
  const evidence = { key: operation.id, after: [first] }
  const madeAnother =
    succeeded(second) && second.bytes.length > 0 === first.bytes.length > 0 && identity(second) !== identity(first)
  if (madeAnother || (before > 0 && (await copies()) > before)) {
    ledger.add(
      'idempotency-key-ignored',
      second,
      'The same request with the same Idempotency-Key made a second resource.',
      evidence,
    )
  } else if (
    !succeeded(second) ||
    (second.status === first.status && JSON.stringify(second.data) !== JSON.stringify(first.data))
  ) {
    const answer = second.status === first.status ? 'another body' : ledger.quote(second)
    ledger.add(
      'not-replayed',
      second,
      `A repeat with the same Idempotency-Key got ${answer}, not the original response.`,
      evidence,
    )
  }
}
