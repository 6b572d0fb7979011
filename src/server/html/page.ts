import { CONDITIONAL_METHODS, offersOf } from '../../contract/behaviour.ts'
import type { Operation } from '../../contract/model.ts'
import { successResponses } from '../../contract/operations.ts'
import { collectionOf, pagingOf } from '../../contract/resources/collections.ts'
import type { Anchor } from '../../media/html/document.ts'
import { asksAnything, planForm } from '../../media/html/fields.ts'
import { form } from '../../media/html/form.ts'
import { linkLabel } from '../../media/html/labels.ts'
import { type Content, html } from '../../media/html/markup.ts'
import type { References } from '../../media/html/references.ts'
import { directory, resource, type Surroundings } from '../../media/html/resource.ts'
import { isAction, type Representation, type ResolvedLink } from '../../media/representation.ts'
import { mayCall } from '../credentials.ts'
import type { Exchange } from '../exchange.ts'
import type { Site } from '../site.ts'
import type { Answer, Variant } from '../stages/answer.ts'
import { formatTag, stateOf } from '../stages/entity-tags.ts'
import { formatsOf } from '../stages/negotiate.ts'
import { hereOf, isOwn, PAUSED, pathOf, withQuery } from './addresses.ts'
import { draftFor, freshForm, questionForm, type Subject } from './forms.ts'
import { routers } from './lookup.ts'
import { waitFor } from './progress.ts'
import { waysOf } from './session.ts'
import type { Visitor } from './visitor.ts'

/** A stream may have no end, and a page must. */
const MOST_STREAMED_ROWS = 1000

/** A handler may also write HTML itself, where the contract declares that type. */
export function isPage({ data, stream, variant }: Answer): boolean {
  return variant?.kind === 'html' && (data !== undefined || (!!stream && !!variant.media?.derived))
}

/** Writes an answer's data as a page, and adds the headers that the page needs to the answer. */
export async function writePage(visitor: Visitor, answer: Answer, given: Representation): Promise<string> {
  const { site, exchange } = visitor
  const operation = exchange.operation as Operation
  const { rows, isCut } = await gather(site, operation, answer)
  const data = rows && given.collection?.field ? { [given.collection.field]: rows } : (rows ?? given.data)
  const issuers = visitor.signedIn ? waysOf(site.contract).map(({ issuer }) => issuer) : []
  const links = given.links.filter(({ target }) => !target || !issuers.includes(target))
  const wait = waitFor(site.contract, operation, answer)
  const refresh = exchange.query.has(PAUSED) ? undefined : wait
  const isBookmark = !site.operations.has(operation.id)
  const { title, content } = await visitor.records.complete(() => {
    // This asks for the names in the breadcrumb too.
    visitor.trail()
    const around = surroundings(visitor, operation, answer, links, refresh !== undefined)
    if (isCut)
      around.note = html`<p class="about">These are the first ${MOST_STREAMED_ROWS}. The other formats include all of them.</p>`
    return isBookmark ? directory(links, around) : resource({ ...given, data, links }, around)
  })
  const body = { title, content: [progressNote(visitor, answer, wait), content], refresh }
  const text = visitor.document(body, { formats: formatsFor(visitor, operation) })
  const { changes, empty } = visitor.jar
  // Someone who changes things must see the change, however long the contract lets others keep a copy.
  if (
    !empty &&
    answer.headers?.['cache-control'] === undefined &&
    !/no-store/.test(operation.cache ?? '') &&
    operation.method === 'GET'
  )
    answer.headers = { ...answer.headers, 'cache-control': 'private, no-cache' }
  if (visitor.records.used || wait !== undefined) askEachTime(operation, answer)
  if (changes.length > 0) {
    const cookies = [answer.headers?.['set-cookie'] ?? [], changes].flat()
    answer.headers = { ...answer.headers, 'cache-control': 'no-store', 'set-cookie': cookies }
  }
  return text
}

/** The page can change while its own record does not. Only its ETag, which covers all of its text, tells of that. */
function askEachTime(operation: Operation, answer: Answer): void {
  if (operation.method !== 'GET') return
  const { 'last-modified': _, ...headers } = answer.headers ?? {}
  // The tag of a stream is the handler's alone.
  if (answer.stream) delete headers.etag
  const control = String(headers['cache-control'] ?? operation.cache ?? '')
  const isKept = answer.status !== 202 && !/no-store/.test(control)
  headers['cache-control'] = !isKept ? 'no-store' : /private/.test(control) ? 'private, no-cache' : 'no-cache'
  answer.headers = headers
}

function progressNote({ exchange, here }: Visitor, { status, headers }: Answer, wait: number | undefined): Content {
  const note = (text: string, label: string, href: string): Content =>
    html`<p class="progress">${text} <a href="${href}">${label}</a></p>`
  const location = headers?.location?.toString()
  if (wait === undefined)
    return status === 202 && isOwn(exchange, location) && note('This is in progress.', 'Follow it', location)
  if (exchange.query.has(PAUSED)) return note('This was in progress when the page was loaded.', 'Follow it', here)
  return note('This is in progress. The page refreshes itself.', 'Pause', withQuery(here, { [PAUSED]: '1' }))
}

async function gather(
  { outgoing }: Site,
  operation: Operation,
  { stream, variant }: Answer,
): Promise<{ rows?: unknown[]; isCut?: boolean }> {
  if (!stream) return {}
  const { shape } = variant as Variant
  const item = collectionOf(shape, operation)?.item ?? shape.items
  const rows: unknown[] = []
  for await (const row of stream) {
    if (rows.length === MOST_STREAMED_ROWS) return { rows, isCut: true }
    rows.push(outgoing.convert(row, item))
  }
  return { rows }
}

function surroundings(
  visitor: Visitor,
  operation: Operation,
  answer: Answer,
  links: readonly ResolvedLink[],
  reloads: boolean,
): Surroundings {
  const { contract, exchange, jar, home, records: references } = visitor
  const takesForms = contract.formats.includes('html')
  const isRead = operation.method === 'GET'
  const self = links.find(({ rel }) => rel === 'self')?.href
  const from = isRead ? visitor.here : (self ?? visitor.here)

  function subjectOf({ href, target }: ResolvedLink): Subject | undefined {
    const isSelf = [self, isRead && from].some((address) => address && pathOf(address) === pathOf(href))
    if (!isSelf || !CONDITIONAL_METHODS.includes(target?.method ?? '')) return undefined
    const state = stateOf(answer)
    // A hash of the data is the resource's tag only if the data is what a plain read of it gives.
    const isExact =
      answer.headers?.etag !== undefined || (isRead && hereOf(exchange, contract, ['format']) === pathOf(href))
    return { data: answer.data, tag: state && !state.weak && isExact ? formatTag(state, '') : undefined }
  }

  /** A form takes the ids of a record's parents from its own path, which need not be the page's. */
  function formReferences({ href, target }: ResolvedLink): References {
    const own = pathOf(href).slice(exchange.prefix.length)
    return references.at(routers.get(visitor.site)?.find(target?.method ?? 'GET', own)?.values ?? [])
  }

  return {
    contract,
    operation,
    references,
    reloads,
    addressOf(link) {
      if (!link.templated && !isAction(link)) return link.href
      if (!takesForms || !link.target) return undefined
      const marks = { _form: link.target.id, _from: from }
      return link.templated ? withQuery(home, { ...marks, _to: link.href }) : withQuery(link.href, marks)
    },
    formOf(link) {
      if (!takesForms || !link.target) return undefined
      const view = freshForm(
        contract,
        { operation: link.target, href: link.href, from, turn: jar.turn },
        subjectOf(link),
      )
      const asks = asksAnything(view.plan)
      const id = `${view.id}-${links.indexOf(link)}`
      return {
        form: form({
          ...view,
          id,
          references: reloads ? undefined : formReferences(link),
          submit: asks ? view.submit : linkLabel(link),
        }),
        asks,
      }
    },
    filter: takesForms && isRead && !reloads ? filterOf(visitor, operation) : undefined,
    note: invitation(visitor, operation, exchange),
  }
}

function filterOf({ contract, exchange, here, records }: Visitor, operation: Operation): Surroundings['filter'] {
  const plan = planForm(contract, operation)
  if (!asksAnything(plan)) return undefined
  const keys = plan.sections.flatMap(({ members }) => members.map(({ key }) => key))
  const size = pagingOf(contract, operation)?.size
  const used = keys.filter((key) => key !== size && exchange.query.has(key)).length
  const path = here.replace(/\?.*/, '')
  const view = questionForm(plan, path, draftFor(plan, { query: exchange.input.query }))
  return { form: form({ ...view, references: records, beside: used > 0 && html`<a href="${path}">Clear</a>` }), used }
}

/** A link that needs credentials is left out, so a visitor has no other way to learn of it. */
function invitation({ signInAddress, site }: Visitor, operation: Operation, { callers }: Exchange): Content {
  const targets = successResponses(operation).flatMap(({ links }) =>
    links.map(({ target }) => site.operations.get(target)),
  )
  const hides = targets.some((target) => target && !mayCall(target, callers))
  return (
    hides &&
    signInAddress &&
    html`<p class="about invitation"><a href="${signInAddress}">Sign in</a> to see what else you can do here.</p>`
  )
}

function formatsFor({ exchange, contract }: Visitor, operation: Operation): Anchor[] {
  const ownsFormat = operation.parameters.some((each) => each.in === 'query' && each.name === 'format')
  if (operation.method !== 'GET' || ownsFormat) return []
  const here = hereOf(exchange, contract, ['format'])
  return [...formatsOf(offersOf(operation)).keys()]
    .filter((format) => format !== 'html')
    .map((format) => ({ label: format.toUpperCase(), href: withQuery(here, { format }) }))
}
