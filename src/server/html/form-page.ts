import type { Operation } from '../../contract/model.ts'
import { isBlank, memberDraft, readDrafts } from '../../media/html/drafts.ts'
import { type FormView, form } from '../../media/html/form.ts'
import { operationLabel } from '../../media/html/labels.ts'
import { html, paragraphs } from '../../media/html/markup.ts'
import { readSearch } from '../../media/html/picker.ts'
import type { Violation } from '../problem.ts'
import { hereOf, isOwn, pathOf, withQuery } from './addresses.ts'
import { entriesOf } from './entries.ts'
import { addressFrom, draftFor, planQuestion, questionForm, type Target } from './forms.ts'
import { waysOf } from './session.ts'
import { valuesOf } from './submission.ts'
import type { Visitor } from './visitor.ts'

/** The form that this request names, as its address gives it. */
export function targetOf({ exchange, contract, marks, jar }: Visitor, operation: Operation): Target {
  return { operation, href: hereOf(exchange, contract), from: marks._from, turn: jar.turn }
}

/** Answers with a page that holds one form. */
export async function showForm(visitor: Visitor, status: number, view: FormView): Promise<void> {
  const { operation } = view.plan
  const signsIn = waysOf(visitor.contract).some(({ issuer }) => issuer === operation)
  const title = operationLabel(operation)
  const beside = html`<a href="${visitor.here}">Back</a>`
  // A server that is overloaded or failing is not given more to do.
  const references = status === 429 || status >= 500 ? undefined : visitor.records
  const drawn = await visitor.records.complete(() => form({ ...view, beside, signsIn, references }))
  const content = html`<div class="narrow"><h1>${title}</h1>${!signsIn && paragraphs(operation.description)}
    <div class="card padded">${drawn}</div></div>`
  visitor.show(status, { title, content }, signsIn)
}

/** Asks for the parameters of a read or of a templated link, and sends the browser on once it has them. */
export async function serveQuestion(visitor: Visitor, operation: Operation): Promise<void> {
  const { exchange, contract, marks } = visitor
  const path = hereOf(exchange, contract).replace(/\?.*/, '')
  const plan = planQuestion(contract, operation, marks._to)
  const ask = (draft: FormView['draft']): FormView => questionForm(plan, path, draft, marks._to)
  if (marks._go === undefined) return showForm(visitor, 200, ask(draftFor(plan)))
  const entries = entriesOf(exchange.search)
  const search = readSearch(entries)
  const draft = readDrafts(plan.sections, entries, !!search)
  if (search) {
    if (marks._to === undefined) marks._from ??= path
    return showForm(visitor, 200, { ...ask(draft), search })
  }
  const faults: Violation[] = []
  const values = valuesOf({ plan, draft, was: undefined }, exchange.runtime.settings.limits.depth, faults)
  for (const { key } of plan.sections.find((section) => section.key === 'path')?.members ?? []) {
    if (isBlank(memberDraft(memberDraft(draft, 'path'), key)))
      faults.push({ in: 'path', pointer: `/${key}`, detail: 'is required' })
  }
  const address = addressFrom(plan, marks._to ?? path, values)
  if (faults.length > 0 || !isOwn(exchange, address)) {
    await showForm(visitor, 400, {
      ...ask(draft),
      problem: { status: 400, title: 'Invalid Request', detail: undefined, faults },
    })
  } else visitor.redirect(operation.method === 'GET' ? address : withQuery(address, { _form: operation.id }))
}

/** Whether the page at `address` is the resource at `path`, or a part of it. */
export function isWithin(address: string, path: string): boolean {
  return `${pathOf(address)}/`.startsWith(`${pathOf(path)}/`)
}
