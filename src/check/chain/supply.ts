import type { Media, Operation } from '../../contract/model.ts'
import { siblingOf } from '../../contract/operations.ts'
import type { Resource } from '../../contract/resources/model.ts'
import { isOnItem } from '../../contract/resources/paths.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { Random } from '../../samples/random.ts'
import { type SampleRequest, sampleParameter } from '../../samples/request.ts'
import { type Call, type Exchange, isCanned, isMissing, isSafe, succeeded } from '../exchange.ts'
import { compose } from '../requests/compose.ts'
import { withFitting } from '../requests/fields.ts'
import { freshValues } from '../requests/fresh.ts'
import { type Style, stylesFor } from '../requests/styles.ts'
import type { Run } from '../run.ts'
import { addressIn, addressOf, isOffered, requestTo } from './addresses.ts'
import { givenAddress, givenFor, givenOf } from './given-instances.ts'
import type { Instance } from './instance.ts'
import { itemIn, itemSent } from './items.ts'
import { pathParameters } from './routes.ts'
import { sourceOperationFor } from './value-sources.ts'

/** The subject of an operation that has no path parameters. */
export const ROOT: Instance = { address: [], origin: 'given' }
const MOST_PARENTS = 5

/** Whether a valid request did what it asked, as far as its status tells. */
export function wasAccepted(exchange: Exchange): boolean {
  const { status, operation } = exchange
  return succeeded(exchange) || (status < 400 && operation.responses.some((each) => each.status === String(status)))
}

/** A valid request to an item, in the given style or else in the one that has worked. */
export function requestFor(
  run: Run,
  operation: Operation,
  subject: Instance,
  style: (Style & { media?: Media }) | undefined = stylesFor(run.contract, operation, run.recordOf(operation).style)[0],
): Promise<SampleRequest | undefined> {
  return compose(run, operation, subject, style as Style, {
    refer: (resource) => anyOf(run, resource),
    async borrow(fields) {
      const source = sourceOperationFor(run, operation, fields)
      const exchange = source && (await once(run, source, () => attempt(run, source, ROOT)))
      return exchange && itemSent(run.contract, source, exchange.request)
    },
    tag: async () => (await read(run, siblingOf(run.contract, operation, 'GET'), subject))?.headers.etag,
  })
}

/** Reads an item afresh, with a GET that may not exist. It is no error in itself if the item does not either. */
export async function read(
  run: Run,
  get: Operation | undefined,
  subject: Instance,
  call?: Call,
): Promise<Exchange | undefined> {
  const request = get && (await requestFor(run, get, subject))
  return (
    get &&
    request &&
    run.caller.send(get, request, { guessed: true, headers: { 'cache-control': 'no-cache' }, ...call })
  )
}

/** Sends valid requests in one style after another, and gives the one that was accepted. */
export async function attempt(run: Run, operation: Operation, subject: Instance): Promise<Exchange | undefined> {
  const record = run.recordOf(operation)
  const tried = new Set<string>()
  for (const style of stylesFor(run.contract, operation, record.style)) {
    const request = await requestFor(run, operation, subject, style)
    const text = JSON.stringify({ ...request, body: request?.body?.value })
    if (!request || tried.has(text)) continue
    tried.add(text)
    // Whether there is anything below an item, such as an order's receipt, is not known either.
    const guessed = subject !== ROOT && (subject.origin !== 'made' || !isOnItem(operation) || subject.pending)
    const exchange = await run.caller.send(operation, request, { guessed })
    if (wasAccepted(exchange)) {
      record.style = style
      record.accepted ??= exchange
      return exchange
    }
    if (exchange.status > 0) record.refused = exchange
    const isFinal =
      [0, 405, 429, 501].includes(exchange.status) || (exchange.status === 401 && operation.security.length > 0)
    if (isFinal || (isMissing(exchange) && !operation.body)) break
    // What it refers to may be used up, like a product's stock.
    if (record.accepted && tried.size === 1) run.instances.fixtures.clear()
  }
  return undefined
}

/** Makes a new item. */
export function make(run: Run, resource: Resource): Promise<Instance | undefined> {
  return once(run, resource, async () => {
    if (!run.settings.write) return undefined
    const creates = createsOf(run, resource)
    for (const creator of creates) {
      const { accepted, refused, fruitless } = run.recordOf(creator)
      if ((refused && !accepted) || fruitless.has(resource)) continue
      const parent = await parentFor(run, creator)
      const exchange = parent && (await attempt(run, creator, parent))
      if (!exchange) continue
      const made =
        run.instances.createdBy(exchange).find((each) => each.resource === resource) ??
        (await confirmCreated(run, resource, exchange))
      if (made) return made
      fruitless.add(resource)
    }
    return creates.length === 0 ? putNew(run, resource) : undefined
  })
}

/** The POSTs that choose a new item's id. If a resource has none, `/owners/{id}/pets` may make one for `/pets/{id}`. */
function createsOf({ model, settings }: Run, resource: Resource): Operation[] {
  const usable = ({ creates }: Resource): Operation[] =>
    creates.filter((each) => !settings.excluded.has(each) && model.actionOf(each)?.parameter === undefined)
  if (usable(resource).length > 0 || resource.parents.length > 0) return usable(resource)
  return model.resources.filter(({ name }) => name === resource.name).flatMap(usable)
}

/** An id may mean another record at another path, so an item is the run's only if it holds what was sent. */
async function confirmCreated(run: Run, resource: Resource, exchange: Exchange): Promise<Instance | undefined> {
  const address = addressIn(run.contract, itemIn(run.contract, exchange), resource, [])
  const isKnown = run.instances.of(resource).some((each) => each.address.join() === address?.join())
  const response = address && !isKnown && (await read(run, resource.read, { resource, address, origin: 'guessed' }))
  if (!response || !succeeded(response)) return undefined
  const stored = itemIn(run.contract, response)
  const texts = Object.entries(itemSent(run.contract, exchange.operation, exchange.request)).filter(
    ([name, value]) => typeof value === 'string' && name in stored,
  )
  const holds = texts.filter(([name, value]) => stored[name] === value).length * 2 > texts.length
  return holds ? run.instances.claim(resource, address, exchange, response) : undefined
}

/** Where the client chooses the address, a PUT or POST to a free one makes an item. */
async function putNew(run: Run, resource: Resource): Promise<Instance | undefined> {
  const { read: get, creates } = resource
  const writes = [resource.replace ?? [], creates.filter((each) => run.model.actionOf(each)?.parameter)].flat()
  const replace = writes.find((each) => !run.settings.excluded.has(each))
  const record = replace && run.recordOf(replace)
  const subject = replace && (await guess(run, replace, true))
  if (!replace || !subject || (record?.refused && !record.accepted)) return undefined
  const before = await read(run, get, subject)
  if (before && !isMissing(before) && !isCanned(before)) return undefined
  const exchange = await attempt(run, replace, subject)
  return exchange && run.instances.claim(resource, subject.address, exchange)
}

/** An address from the contract's examples or, if `unused`, one that nothing is likely to have. */
export async function guess(run: Run, operation: Operation, unused = false): Promise<Instance | undefined> {
  const { contract, model } = run
  const resource = model.subjectOf(operation)
  const above = resource?.parents.findLast((parent) => parent.resource)?.resource
  const parent = above && (await anyOf(run, above))
  const seed = `${run.settings.seed} ${operation.id} address ${run.recordOf(operation).composed++}`
  const parameters = pathParameters(operation)
  const given = givenAddress(run, operation).slice(0, -1)
  const address = parameters.map(
    (each, index) => parent?.address[index] ?? given[index] ?? sampleParameter(contract, each, { seed }),
  )
  const last = parameters.at(-1)
  if (!last || address.includes(undefined)) return undefined
  if (!unused) return { resource, address, origin: 'guessed' }
  // As in `PUT /teams/{id}/members/{userId}`.
  const other = model.referencedBy(last.name)
  const referred = other && other !== resource && !isSafe(operation.method) ? await make(run, other) : undefined
  const target = { name: last.name, value: address.at(-1), shape: shapeOf(contract.schemas, last.schema) }
  const values = referred ? referred.address.slice(-1) : freshValues(contract, target, new Random(seed))
  const fitted = withFitting(
    contract,
    operation,
    requestTo(operation, address),
    { in: 'path', path: [last.name] },
    values,
  )
  return { resource, address: addressOf(operation, fitted), origin: 'guessed' }
}

/** One that this run made, to be read and referred to. */
export async function fixture(run: Run, resource: Resource): Promise<Instance | undefined> {
  const { fixtures } = run.instances
  const known = fixtures.get(resource)
  const instance = known && !known.gone ? known : await make(run, resource)
  if (instance) fixtures.set(resource, instance)
  return instance
}

/** Those that lists show. */
export async function found(run: Run, resource: Resource): Promise<Instance[]> {
  const { list } = resource
  if (list && run.instances.of(resource).length === 0) {
    await once(run, resource, async () => {
      const above = run.model.subjectOf(list)
      const parents = above ? [...[givenFor(run, list) ?? []].flat(), ...(await found(run, above))] : [ROOT]
      for (const parent of parents.slice(0, MOST_PARENTS)) {
        if (run.instances.of(resource).length === 0) await attempt(run, list, parent)
      }
    })
  }
  return run.instances.of(resource)
}

/** Any item of a resource. Unless the user chose it, one that was there before is taken only if none can be made. */
async function anyOf(run: Run, resource: Resource): Promise<Instance | undefined> {
  return givenOf(run, resource) ?? (await fixture(run, resource)) ?? (await found(run, resource))[0]
}

/** What to make something under. Adding to an item takes nothing from it. */
export async function parentFor(run: Run, create: Operation): Promise<Instance | undefined> {
  const resource = run.model.subjectOf(create)
  if (!resource) return ROOT
  // The parameter of `POST /files/{folderId}` names no file.
  if (resource === run.model.containerOf(create)) return guess(run, create, true)
  const account = givenOf(run, resource) ? undefined : run.accounts.get(resource)
  const parent = account ?? (await anyOf(run, resource))
  if (parent?.origin !== 'found') return parent ?? guess(run, resource.operations[0] as Operation)
  // Of the items that were there before, only some may have a link to this operation.
  return run.instances.of(resource).find(({ data }) => data && isOffered(run.contract, create, data)) ?? parent
}

async function once<Result>(
  { instances }: Run,
  task: object,
  work: () => Promise<Result>,
): Promise<Result | undefined> {
  if (instances.busy.has(task)) return undefined
  instances.busy.add(task)
  try {
    return await work()
  } finally {
    instances.busy.delete(task)
  }
}
