import { setTimeout as sleep } from 'node:timers/promises'
import type { JsonObject } from '../../contract/json.ts'
import { siblingOf } from '../../contract/operations.ts'
import { addressIn } from '../chain/addresses.ts'
import type { Instance } from '../chain/instance.ts'
import { itemIn, itemSent, itemsIn, listOf } from '../chain/items.ts'
import { read } from '../chain/supply.ts'
import { type Exchange, isCanned, isMissing, succeeded } from '../exchange.ts'
import { isPlain } from '../requests/fields.ts'
import { resolve } from '../wire/links.ts'
import { readList } from './page-walk.ts'
import { type Probe, trialOf } from './probe.ts'

/** A read replica or an index may lag behind a write by this much. */
const WAITS = [100, 400]
const FRESH = { 'cache-control': 'no-cache' }

/** Reads until the answer is right, and gives it if it stays wrong. */
async function staysWrong(
  ask: () => Promise<Exchange | undefined>,
  isWrong: (exchange: Exchange) => boolean,
): Promise<Exchange | undefined> {
  for (let tries = 0; ; tries++) {
    const exchange = await ask()
    if (!exchange || isCanned(exchange) || !isWrong(exchange)) return undefined
    if (tries === WAITS.length) return exchange
    await sleep(WAITS[tries])
  }
}

/** What was created can be read, at its own address and at its `Location`. */
export const created: Probe = async (run, operation) => {
  const { ledger, instances } = run
  const { accepted } = run.recordOf(operation)
  if (!accepted || !(accepted.status === 201 || instances.createdBy(accepted).length > 0)) return
  const exchange = operation.method === 'POST' ? await (await trialOf(run, operation))?.send() : accepted
  if (!exchange || ![200, 201].includes(exchange.status) || isCanned(exchange)) return
  const [instance, ...others] = instances.createdBy(exchange)
  const location = resolve(exchange.headers.location, exchange.sent)
  if (!location && instance && others.length === 0 && exchange.status === 201 && operation.method === 'POST') {
    if (!listOf(run.contract, operation)) ledger.add('missing-location', exchange, 'A 201 has no Location header.')
  }
  const what = 'a request for what was just created'
  const asks = [
    async () => (instance && !instance.gone ? read(run, instance.resource?.read, instance, { what }) : undefined),
    async () => location && run.caller.follow(location, exchange, { what, guessed: true, headers: FRESH }),
  ]
  for (const ask of asks) {
    const missing = await staysWrong(ask, isMissing)
    if (!missing) continue
    const message = `It returned ${exchange.status}, but GET ${missing.sent.target} then returned ${missing.status}.`
    return ledger.add('created-missing', missing, message, { key: operation.id, operation, after: [exchange] })
  }
}

/** What was written is what is read. A server may tidy values, so only a write that changed nothing is reported. */
export const updated: Probe = async (run, operation) => {
  const get = siblingOf(run.contract, operation, 'GET')
  if (!get || !['PUT', 'PATCH'].includes(operation.method) || !run.recordOf(operation).accepted) return
  const trial = await trialOf(run, operation)
  const before = trial && (await read(run, get, trial.subject))
  if (!trial || before?.status !== 200) return
  const stored = itemIn(run.contract, before)
  const plain = (value: unknown): string => String(value).toLowerCase()
  const changes = Object.entries(itemSent(run.contract, operation, trial.request)).filter(
    ([name, value]) =>
      isPlain(value) &&
      name in stored &&
      plain(stored[name]) !== plain(value) &&
      Number(stored[name]) !== Number(value),
  )
  const write = await trial.send()
  if (changes.length === 0 || ![200, 204].includes(write.status) || isCanned(write)) return
  const same = await staysWrong(
    () => read(run, get, trial.subject),
    ({ bytes }) => bytes.equals(before.bytes),
  )
  const message = `It returned ${write.status}, but ${changes.map(([name]) => name).join(', ')} did not change.`
  if (same) run.ledger.add('update-lost', same, message, { key: operation.id, operation, after: [write] })
}

/** What was deleted is neither at its address nor in its list, and deleting it again does no harm. */
export const deleted: Probe = async (run, operation) => {
  const resource = run.model.subjectOf(operation)
  const trial =
    resource?.delete === operation && run.recordOf(operation).accepted ? await trialOf(run, operation) : undefined
  if (!resource || !trial) return
  const { subject } = trial
  const before = await read(run, resource.read, subject)
  // One that the user named could be deleted only once.
  const exchange = (subject.origin === 'given' && run.recordOf(operation).accepted) || (await trial.send())
  if (![200, 204].includes(exchange.status) || isCanned(exchange)) return
  const evidence = { key: operation.id, operation, after: [exchange] }

  const call = { what: 'a request for what was just deleted', provokes: true }
  const present = await staysWrong(() => read(run, resource.read, subject, call), succeeded)
  if (present) {
    const message = `It returned ${exchange.status}, but GET ${present.sent.target} still returned ${present.status}.`
    const isMarked =
      before?.status === 200 && marksOf(itemIn(run.contract, before)) !== marksOf(itemIn(run.contract, present))
    return run.ledger.add(isMarked ? 'soft-deleted' : 'deleted-present', present, message, evidence)
  }
  const parent: Instance = {
    ...subject,
    address: subject.address.slice(0, (resource.list?.path.split('{').length ?? 1) - 1),
  }
  const holds = (page: Exchange): boolean =>
    itemsIn(run.contract, page).some(
      (item) => addressIn(run.contract, item, resource, parent.address)?.join() === subject.address.join(),
    )
  const listed = await staysWrong(() => readList(run, resource.list, parent), holds)
  if (listed)
    run.ledger.add(
      'deleted-present',
      listed,
      `It returned ${exchange.status}, but the list still contains the item.`,
      evidence,
    )
  await trial.send({ what: 'a second DELETE', provokes: true })
}

/** The fields by which a record that is kept says that it is deleted. */
function marksOf(item: JsonObject): string {
  const marks = /delet|archiv|trash|cancel|remov|active|enabled|status|state/i
  return JSON.stringify(Object.entries(item).filter(([name]) => marks.test(name)))
}
