import { File } from 'node:buffer'
import { randomUUID } from 'node:crypto'
import { asObject, type JsonObject, joinPointer, valueAt } from '../../contract/json.ts'
import { covers, MERGE_PATCH_TYPE } from '../../contract/media-type.ts'
import type { Contract, Media, Operation } from '../../contract/model.ts'
import { hasHeader } from '../../contract/operations.ts'
import { type Reading, valueFrom } from '../../media/html/draft-values.ts'
import { type Draft, type Entries, isBlank, memberDraft, readDrafts } from '../../media/html/drafts.ts'
import { type FormPlan, hasField, type Location, planForm } from '../../media/html/fields.ts'
import { readSearch, type Search } from '../../media/html/picker.ts'
import { readJson } from '../../media/json.ts'
import { Malformed } from '../../media/malformed.ts'
import { readPairs } from '../../media/pairs.ts'
import { writeParameter } from '../../media/write-parameter.ts'
import { digest, digestFile } from '../digest.ts'
import type { Exchange } from '../exchange.ts'
import { invalidRequest, type Violation } from '../problem.ts'
import { MARKS } from './addresses.ts'
import { readEntries } from './entries.ts'

/** The hidden inputs of a form that changes a resource: its ETag, and the values that the form was filled from. */
export const TAG = '_specbound-tag'
export const WAS = '_specbound-was'

/** A form as it was sent. */
export interface Submission {
  plan: FormPlan
  draft: Draft
  tag: string | undefined
  was: string | undefined
  search?: Search
}

export async function readSubmission(
  exchange: Exchange,
  contract: Contract,
  operation: Operation,
  trusted: boolean,
): Promise<Submission> {
  const takesFiles = hasField(planForm(contract, operation).sections, ({ control }) => control === 'file')
  const entries = await readEntries(exchange, trusted && takesFiles).catch(asInvalid)
  const [tag, was] = [TAG, WAS].map((name) => textIn(entries, name))
  const plan = planForm(contract, operation, tag !== undefined)
  const search = readSearch(entries)
  return { plan, draft: readDrafts(plan.sections, entries, !!search), tag, was, search }
}

export function asInvalid(error: unknown): never {
  if (!(error instanceof Malformed)) throw error
  throw invalidRequest([{ in: 'body', pointer: error.pointer, detail: error.message, code: 'malformed' }])
}

export function textIn(entries: Entries, name: string): string | undefined {
  return entries.get(name)?.find((entry) => typeof entry === 'string')
}

/** The typed values of a form, by their place in a request. */
export function valuesOf(
  { plan, draft, was }: Pick<Submission, 'plan' | 'draft' | 'was'>,
  depth: number,
  violations: Violation[],
): Partial<Record<Location, unknown>> {
  const patch = plan.media?.type === MERGE_PATCH_TYPE ? 'merge-patch' : 'patch'
  const values = plan.sections.map((section) => {
    const isBody = section.key === 'body'
    const reading: Reading = {
      sends: isBody && plan.operation.method === 'PATCH' && section.control === 'group' ? patch : 'whole',
      depth,
      report: ({ pointer, message }) =>
        violations.push({ in: section.key, pointer, detail: message, code: 'malformed' }),
    }
    const own = memberDraft(draft, section.key)
    const earlier = isBody && was !== undefined ? readEarlier(was, depth) : undefined
    const isLeftOut = !section.required && isBlank(own) && earlier === undefined
    return [section.key, isLeftOut ? undefined : valueFrom(section, own, earlier, reading)]
  })
  return Object.fromEntries(values)
}

function readEarlier(was: string, depth: number): unknown {
  try {
    return readJson(was, depth)
  } catch {
    // Such as a number that is too large. The form then counts as filled in from nothing.
    return undefined
  }
}

/** The query that stands for the values of an operation's query parameters. */
export function queryOf({ parameters }: Operation, values: unknown): string {
  const pairs = parameters.map((parameter) => {
    const value = parameter.in === 'query' ? valueAt(values, [parameter.name]) : undefined
    return value === undefined || value === null ? '' : writeParameter(parameter, value)
  })
  return pairs.filter(Boolean).join('&')
}

/** Makes the exchange that of the request which the form stands for, and gives the media type of its body. */
export async function applySubmission(
  exchange: Exchange,
  submission: Submission,
  turn: string | undefined,
  violations: Violation[],
): Promise<Media | undefined> {
  const { operation, media } = submission.plan
  const { headers } = exchange.req
  const { query, header, body } = valuesOf(submission, exchange.runtime.settings.limits.depth, violations)
  for (const name of MARKS) exchange.query.delete(name)
  // What the link itself says is not asked for, or at least not overruled.
  for (const [name, values] of readPairs(queryOf(operation, query), '&'))
    if (!exchange.query.has(name)) exchange.query.set(name, values)
  for (const parameter of operation.parameters.filter((each) => each.in === 'header')) {
    const value = valueAt(header, [parameter.name])
    if (value !== undefined && value !== null) headers[parameter.name] = writeParameter(parameter, value)
  }
  if (submission.tag !== undefined) headers['if-match'] = submission.tag
  if (hasHeader(operation, 'idempotency-key')) headers['idempotency-key'] = await keyOf(exchange, submission, turn)
  if (!media || body === undefined) {
    if (operation.body?.required && violations.length === 0)
      violations.push({ in: 'body', pointer: '', detail: 'is required', code: 'required' })
    return undefined
  }
  violations.push(...refusedFiles(media, asObject(body)))
  headers['content-type'] = media.type
  exchange.input.body = body
  return media
}

function refusedFiles({ encoding }: Media, body: JsonObject): Violation[] {
  return Object.entries(encoding).flatMap(([name, { contentTypes: allowed }]) => {
    const isOpen = allowed.length === 0 || allowed.includes('application/octet-stream')
    const files = isOpen ? [] : [valueAt(body, [name])].flat().filter((each) => each instanceof File)
    return files
      .filter(({ type }) => !allowed.some((range) => covers(range, type)))
      .map(({ type }) => ({
        in: 'body',
        pointer: joinPointer([name]),
        detail: `must be of type ${allowed.join(' or ')}, not ${type}`,
      }))
  })
}

/** The same for the same form with the same entries. It is spelled as a UUID, which any contract allows as a key. */
async function keyOf(
  { path, query }: Exchange,
  { plan, draft }: Submission,
  turn: string | undefined,
): Promise<string> {
  if (turn === undefined) return randomUUID()
  const files: File[] = []
  const text = JSON.stringify([turn, plan.operation.id, path, [...query], draft], (_, value) =>
    value instanceof File ? [files.push(value), value.name] : value,
  )
  const contents = await Promise.all(files.map(digestFile))
  const hex = Buffer.from(digest(text + contents), 'base64url').toString('hex')
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5')
}
