import { asObject } from '../../contract/json.ts'
import type { Media, Operation } from '../../contract/model.ts'
import { siblingOf } from '../../contract/operations.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { Random } from '../../samples/random.ts'
import { type SampleRequest, sampleParameter } from '../../samples/request.ts'
import { type Call, type Exchange, isCanned, isMissing, isSafe, succeeded } from '../exchange.ts'
import { compose } from '../requests/compose.ts'
import { withFitting } from '../requests/fields.ts'
import { freshValues } from '../requests/fresh.ts'
import { type Style, stylesFor } from '../requests/styles.ts'
import type { Run } from '../run.ts'
import { addressIn, addressOf, requestTo, unwrapped } from './addresses.ts'
import { givenAddress, givenFor, givenOf } from './chosen.ts'
import { type Kind, pathParameters } from './layout.ts'
import type { Resource } from './resources.ts'
import { sourceOperationFor } from './value-sources.ts'

/** The subject of an operation that has no path parameters. */
export const ROOT: Resource = { address: [], origin: 'given' }
const MOST_PARENTS = 5

/** Whether a valid request did what it asked, as far as its status tells. */
export function wasAccepted(exchange: Exchange): boolean {
  const { status, operation } = exchange
  return succeeded(exchange) || (status < 400 && operation.responses.some((each) => each.status === String(status)))
}

/** A valid request to a resource, in the given style or else in the one that has worked. */
export function requestFor(
  run: Run,
  operation: Operation,
  subject: Resource,
  style: (Style & { media?: Media }) | undefined = stylesFor(run.contract, operation, run.recordOf(operation).style)[0],
): Promise<SampleRequest | undefined> {
  return compose(run, operation, subject, style as Style, {
    refer: (kind) => anyOf(run, kind),
    async borrow(fields) {
      const source = sourceOperationFor(run, operation, fields)
      return source && (await once(run, source, () => attempt(run, source, ROOT)))?.request?.body?.value
    },
    tag: async () => (await read(run, siblingOf(run.contract, operation, 'GET'), subject))?.headers.etag,
  })
}

/** Reads a resource afresh, with a GET that may not exist. It is no fault in itself if the resource does not either. */
export async function read(
  run: Run,
  get: Operation | undefined,
  subject: Resource,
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
export async function attempt(run: Run, operation: Operation, subject: Resource): Promise<Exchange | undefined> {
  const record = run.recordOf(operation)
  const tried = new Set<string>()
  for (const style of stylesFor(run.contract, operation, record.style)) {
    const request = await requestFor(run, operation, subject, style)
    const text = JSON.stringify({ ...request, body: request?.body?.value })
    if (!request || tried.has(text)) continue
    tried.add(text)
    // Whether there is anything below a resource, such as an order's receipt, is not known either.
    const guessed =
      subject !== ROOT && (subject.origin !== 'made' || !run.layout.isOnItem(operation) || subject.pending)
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
    if (record.accepted && tried.size === 1) run.resources.fixtures.clear()
  }
  return undefined
}

/** Makes a new resource. */
export function make(run: Run, kind: Kind): Promise<Resource | undefined> {
  return once(run, kind, async () => {
    if (!run.settings.write) return undefined
    for (const creator of kind.creators.length > 0 ? kind.creators : run.layout.namesakesOf(kind)) {
      const { accepted, refused, fruitless } = run.recordOf(creator)
      if ((refused && !accepted) || fruitless.has(kind)) continue
      const parent = await parentFor(run, run.layout.kindOf(creator))
      const exchange = parent && (await attempt(run, creator, parent))
      if (!exchange) continue
      const made =
        run.resources.createdBy(exchange).find((each) => each.kind === kind) ?? (await recognise(run, kind, exchange))
      if (made) return made
      fruitless.add(kind)
    }
    return kind.creators.length === 0 ? putNew(run, kind) : undefined
  })
}

/** An id may mean another record at another path, so a resource is the run's only if it holds what was sent. */
async function recognise(run: Run, kind: Kind, exchange: Exchange): Promise<Resource | undefined> {
  const address = addressIn(unwrapped(exchange.data, kind.noun), kind, [])
  const isKnown = run.resources.of(kind).some((each) => each.address.join() === address?.join())
  const answer = address && !isKnown && (await read(run, kind.read, { kind, address, origin: 'guessed' }))
  if (!answer || !succeeded(answer)) return undefined
  const stored = asObject(unwrapped(answer.data, kind.noun))
  const texts = Object.entries(asObject(exchange.request?.body?.value)).filter(
    ([name, value]) => typeof value === 'string' && name in stored,
  )
  const holds = texts.filter(([name, value]) => stored[name] === value).length * 2 > texts.length
  return holds ? run.resources.claim(kind, address, answer.data, exchange) : undefined
}

/** Where the caller chooses the address, a PUT to a free one makes a resource. */
async function putNew(run: Run, kind: Kind): Promise<Resource | undefined> {
  const { replace, read: get } = kind
  const record = replace && run.recordOf(replace)
  const subject = replace && (await guess(run, replace, true))
  if (!replace || !subject || (record?.refused && !record.accepted)) return undefined
  const before = await read(run, get, subject)
  if (before && !isMissing(before) && !isCanned(before)) return undefined
  const exchange = await attempt(run, replace, subject)
  return exchange && run.resources.claim(kind, subject.address, exchange.data, exchange)
}

/** An address from the contract's examples or, if `unused`, one that nothing is likely to have. */
export async function guess(run: Run, operation: Operation, unused = false): Promise<Resource | undefined> {
  const { contract, layout } = run
  const kind = layout.kindOf(operation)
  const above = kind && layout.parentOf(kind)
  const parent = above && (await anyOf(run, above))
  const seed = `${run.settings.seed} ${operation.id} address ${run.recordOf(operation).composed++}`
  const parameters = pathParameters(operation)
  const given = givenAddress(run, operation).slice(0, -1)
  const address = parameters.map(
    (each, index) => parent?.address[index] ?? given[index] ?? sampleParameter(contract, each, { seed }),
  )
  const last = parameters.at(-1)
  if (!last || address.includes(undefined)) return undefined
  if (!unused) return { kind, address, origin: 'guessed' }
  // As in `PUT /teams/{id}/members/{userId}`.
  const other = layout.referredBy(last.name)
  const referred = other && other !== kind && !isSafe(operation.method) ? await make(run, other) : undefined
  const target = { name: last.name, value: address.at(-1), shape: shapeOf(contract.schemas, last.schema) }
  const values = referred ? referred.address.slice(-1) : freshValues(contract, target, new Random(seed))
  const fitted = withFitting(
    contract,
    operation,
    requestTo(operation, address),
    { in: 'path', path: [last.name] },
    values,
  )
  return { kind, address: addressOf(operation, fitted), origin: 'guessed' }
}

/** One that this run made, to be read and referred to. */
export async function fixture(run: Run, kind: Kind): Promise<Resource | undefined> {
  const { fixtures } = run.resources
  const known = fixtures.get(kind)
  const resource = known && !known.gone ? known : await make(run, kind)
  if (resource) fixtures.set(kind, resource)
  return resource
}

/** Those that lists show. */
export async function found(run: Run, kind: Kind): Promise<Resource[]> {
  const { list } = kind
  if (list && run.resources.of(kind).length === 0) {
    await once(run, kind, async () => {
      const above = run.layout.kindOf(list)
      const parents = above ? [...[givenFor(run, list) ?? []].flat(), ...(await found(run, above))] : [ROOT]
      for (const parent of parents.slice(0, MOST_PARENTS)) {
        if (run.resources.of(kind).length === 0) await attempt(run, list, parent)
      }
    })
  }
  return run.resources.of(kind)
}

/** Any resource of a kind. Unless the user chose it, one that was there before is taken only if none can be made. */
async function anyOf(run: Run, kind: Kind): Promise<Resource | undefined> {
  return givenOf(run, kind) ?? (await fixture(run, kind)) ?? (await found(run, kind))[0]
}

/** What to make something under. Adding to a resource takes nothing from it. */
export async function parentFor(run: Run, kind: Kind | undefined): Promise<Resource | undefined> {
  if (!kind) return ROOT
  return (await anyOf(run, kind)) ?? guess(run, kind.operations[0] as Operation)
}

async function once<Result>(
  { resources }: Run,
  task: object,
  work: () => Promise<Result>,
): Promise<Result | undefined> {
  if (resources.busy.has(task)) return undefined
  resources.busy.add(task)
  try {
    return await work()
  } finally {
    resources.busy.delete(task)
  }
}
