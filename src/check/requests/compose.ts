import { randomUUID } from 'node:crypto'
import { valueAt } from '../../contract/json.ts'
import { jsonMedia } from '../../contract/media-type.ts'
import type { Contract, Media, Operation, Parameter } from '../../contract/model.ts'
import { templateNames } from '../../contract/path-template.ts'
import { pagingOf, plainName } from '../../contract/resources/collections.ts'
import type { Resource } from '../../contract/resources/model.ts'
import { hasValueInPath, isOnItem } from '../../contract/resources/paths.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { CsvTable } from '../../media/csv.ts'
import { Random } from '../../samples/random.ts'
import { type SampleRequest, sampleRequest } from '../../samples/request.ts'
import { addressFor, hasSeveralKeys, requestTo } from '../chain/addresses.ts'
import type { Instance } from '../chain/instance.ts'
import { addsItem, itemsAt, requestWrapper } from '../chain/items.ts'
import { isSafe } from '../exchange.ts'
import type { Run } from '../run.ts'
import { faultsIn, fieldsOf, isPlain, type RequestField, withFitting, withValue } from './fields.ts'
import { sampleFile } from './files.ts'
import { freshValues, tendsToBeUnique } from './fresh.ts'
import type { Style } from './styles.ts'

/** What a request needs from the server before it can be written. */
export interface Sources {
  /** An item of this resource to refer to. */
  refer(resource: Resource): Promise<Instance | undefined>
  /** What was sent to create an item with these fields, as a sign-in needs that of a registration. */
  borrow(fields: string[]): Promise<unknown>
  /** The current ETag of what the request is for. */
  tag(): Promise<string | undefined>
}

/** Headers that HTTP gives a meaning. A made-up value would be a different request, not a test of a constraint. */
const OF_THE_PROTOCOL = /^(if-|accept|content-|range$|prefer$|idempotency-key$|host$|cookie$|transfer-|expect$)/

/** Whether any value that fits its schema may be sent in a parameter. A cursor fits and yet means nothing. */
export function isFree(
  { contract, credentials }: Run,
  operation: Operation,
  parameter: Pick<Parameter, 'name' | 'in'>,
): boolean {
  const { name } = parameter
  const { headers, query } = credentials.of()
  if (parameter.in === 'header') return !OF_THE_PROTOCOL.test(name) && !(name in headers)
  if (parameter.in === 'cookie') return !headers.cookie?.includes(`${name}=`)
  return parameter.in === 'path' || (!(name in query) && name !== cursorOf(contract, operation))
}

function cursorOf(contract: Contract, operation: Operation): string | undefined {
  const paging = pagingOf(contract, operation)
  return paging?.style === 'cursor' ? paging.position : undefined
}

/** A valid request to one resource, or undefined if the contract allows none that can be found. */
export async function compose(
  run: Run,
  operation: Operation,
  subject: Instance,
  style: Style & { media?: Media },
  sources: Sources,
): Promise<SampleRequest | undefined> {
  const { contract } = run
  const seed = `${run.settings.seed} ${operation.id} ${run.recordOf(operation).composed++}`
  const random = new Random(seed)
  const isAddress = (each: { in: string }): boolean => each.in === 'path' && !hasValueInPath(operation)
  const parameters = operation.parameters.filter(
    (each) => !isAddress(each) && (each.required || (style.options && isFree(run, operation, each))),
  )
  const { size, examples, media } = style
  const sample = sampleRequest(contract, { ...operation, parameters }, { seed, size, examples, media })
  if (!sample) return undefined
  const { path } = hasValueInPath(operation) ? sample : requestTo(operation, addressFor(contract, operation, subject))
  let request = { ...sample, path }
  const misfits = (): boolean =>
    faultsIn(contract, operation, request).some(({ pointer }) => pointer.startsWith('/path/'))
  if (hasSeveralKeys(subject.resource) && subject.origin !== 'given' && misfits()) return undefined
  const leaves = fieldsOf(contract, operation, request).filter(
    (target) => target.in !== 'path' && isPlain(target.value),
  )
  const source = style.borrows ? await sources.borrow(leaves.map(({ name }) => name)) : undefined

  for (const target of leaves) {
    const put = (values: unknown[]): SampleRequest => withFitting(contract, operation, request, target, values)
    const own = ownKey(run, operation, target, subject)
    const resource = referencedResource(run, operation, target)
    const lent = style.borrows
      ? (valueAt(source, fieldPath(run, operation, target)) ?? borrowed(run, target, subject))
      : undefined
    if (target.shape.binary && target.in === 'body')
      request = withValue(request, target, fileFor(run, operation, request, target, style, seed))
    else if (own !== undefined) request = put(spellings(own))
    else if (resource) {
      const key = (await sources.refer(resource))?.address.at(-1)
      // An id from an example could be that of someone's record.
      if (key === undefined && target.name === 'id') return undefined
      request = put(spellings(key))
    } else if (lent !== undefined) request = put([lent])
    else if (target.in === 'body' && (isNewId(operation, target) || (style.fresh && tendsToBeUnique(target)))) {
      request = put(freshValues(contract, target, random))
    }
  }
  const requires = (name: string): boolean => parameters.some((each) => each.in === 'header' && each.name === name)
  if (requires('if-match')) request.header = { ...request.header, 'if-match': (await sources.tag()) ?? '*' }
  // Never seeded: a second run would get the first run's answers.
  if (requires('idempotency-key')) request.header = { ...request.header, 'idempotency-key': randomUUID() }
  const given = run.given.of(operation).filter((each) => !isAddress(each))
  return given.reduce((changed, each) => withValue(changed, each, each.value), request)
}

function spellings(key: unknown): unknown[] {
  return key === undefined ? [] : [key, String(key), ...(String(Number(key)) === key ? [Number(key)] : [])]
}

/** A field's place in the item, which is its place in the body without any wrapper. */
function fieldPath({ contract }: Run, operation: Operation, { in: location, path }: RequestField): string[] {
  const wrapper = location === 'body' ? requestWrapper(contract, operation) : []
  return wrapper.every((name, index) => path[index] === name) ? path.slice(wrapper.length) : path
}

/** A body that repeats a part of its address must repeat it truly. */
function ownKey(run: Run, operation: Operation, target: RequestField, { address }: Instance): unknown {
  if (target.in !== 'body') return undefined
  const field = fieldPath(run, operation, target).join('.')
  const { resource, key } = run.model.actionOf(operation) ?? {}
  if (field === (key?.join('.') ?? 'id'))
    return isOnItem(operation) && !addsItem(run.contract, operation) ? address.at(-1) : undefined
  const parent = resource?.parents.findIndex(({ foreignKey }) => foreignKey === field) ?? -1
  if (parent >= 0) return address[parent]
  return field === 'id' ? undefined : address[templateNames(operation.path).map(plainName).indexOf(plainName(field))]
}

export function referencedResource(run: Run, operation: Operation, target: RequestField): Resource | undefined {
  if (target.in === 'header' || target.in === 'cookie') return undefined
  const container = itemsAt(run.contract, operation)
  // As in `PUT /pets`, where the body or the query says which.
  const isId = fieldPath(run, operation, target).join() === 'id'
  if (isId && operation.method !== 'POST' && !isSafe(operation.method)) return container
  const resource = run.model.referencedBy(target.name)
  const isOwnId = resource === container && plainName(target.name) === plainName(`${resource?.name}id`)
  return isOwnId && operation.method === 'POST' ? undefined : resource
}

function isNewId({ method }: Operation, { path }: RequestField): boolean {
  return method === 'POST' && path.at(-1) === 'id' && path.length <= 2
}

/** The subject's field of the same name or, as a payment's `amount` is an order's `total`, of the same schema. */
function borrowed({ model }: Run, { name, shape }: RequestField, { resource, item }: Instance): unknown {
  const known = resource?.read && model.responseOf(resource.read)?.shape
  const alike = [...(known?.properties ?? [])].find(([, field]) => field.name && field.name === shape.name)
  return [valueAt(item, [name]), alike && valueAt(item, [alike[0]])].find((value) => value != null)
}

function fileFor(
  run: Run,
  operation: Operation,
  { body }: SampleRequest,
  target: RequestField,
  style: Style,
  seed: string,
): string {
  const media = body?.media as Media
  const named = target.shape.get('contentMediaType')
  const declared = media.kind === 'multipart' ? (media.encoding[target.name]?.contentTypes ?? []) : [media.type]
  if (media.kind === 'json' || media.kind === 'form') return String(target.value)
  const csv = tableFor(run, operation, seed)
  return run.files.mark(sampleFile(named ? [named] : declared, style.file, String(target.value), csv))
}

/** For `/products/import`: one row, with what `POST /products` requires. */
function tableFor({ contract, model }: Run, { path }: Operation, seed: string): string {
  const above = path.replace(/\/[^/]*$/, '')
  const creator = model.resources.find(({ collectionPath }) => collectionPath === above)?.creates[0]
  const media = jsonMedia(creator?.body?.content)
  const row =
    creator && media && sampleRequest(contract, creator, { seed, size: 'minimal', examples: false })?.body?.value
  const table = new CsvTable(shapeOf(contract.schemas, ANYTHING), [row ?? { name: 'sample' }])
  return table.header() + table.rows([row ?? { name: 'sample' }])
}

const ANYTHING = {}
