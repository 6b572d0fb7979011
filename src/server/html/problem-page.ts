import { asksAnything, planForm } from '../../media/html/fields.ts'
import { type Content, html } from '../../media/html/markup.ts'
import { alert, faultsOf, type ShownProblem } from '../../media/html/problem.ts'
import type { Problem } from '../problem.ts'
import { hereOf } from './addresses.ts'
import { showForm, targetOf } from './form-page.ts'
import { draftFor, questionForm, sentForm } from './forms.ts'
import { dropRefused, waysOf } from './session.ts'
import { signInPage } from './sign-in.ts'
import type { Submission } from './submission.ts'
import { REFUSED, type Visitor } from './visitor.ts'

/** Answers with a problem as a page: with the form that it refuses, as that was typed, or with a way to sign in. */
export async function showProblem(
  visitor: Visitor,
  problem: Problem,
  submission: Submission | undefined,
): Promise<void> {
  const { exchange, contract, jar } = visitor
  const { status, title, detail } = problem
  const shown: ShownProblem = { status, title, detail, faults: faultsOf(problem.errors) }
  const wasRefused = dropRefused(exchange, contract, jar)
  const { operation } = exchange
  if (submission) {
    jar.nextTurn()
    const view = sentForm(targetOf(visitor, submission.plan.operation), submission)
    await showForm(visitor, status, { ...view, ...advice(visitor, shown) })
  } else if (status === 401 && waysOf(contract).length > 0) {
    // The page may be open to all, once the stale credential is gone. The notice keeps this from going round for ever.
    if (wasRefused && exchange.method === 'GET' && jar.notice !== REFUSED) visitor.redirect(visitor.here, REFUSED)
    else visitor.show(status, signInPage(visitor), true)
  } else if (operation?.method === 'GET' && isOfFilter(visitor, shown)) {
    const plan = planForm(contract, operation)
    const path = hereOf(exchange, contract).replace(/\?.*/, '')
    visitor.marks = { _form: operation.id, _from: path }
    await showForm(visitor, status, {
      ...questionForm(plan, path, draftFor(plan, { query: exchange.input.query })),
      problem: shown,
    })
  } else {
    const content = html`<div class="narrow"><div><p class="kind">${status}</p><h1>${title}</h1></div>
      ${shown.faults.length > 0 ? alert(undefined, undefined, shown.faults) : detail && html`<p>${detail}</p>`}
      <p><a class="button" href="${visitor.home}">Go to the start</a></p>
      ${status >= 500 && html`<p class="about">Request <code>${exchange.id}</code></p>`}</div>`
    visitor.show(status, { title, content })
  }
}

function isOfFilter({ contract, exchange: { operation } }: Visitor, { faults }: ShownProblem): boolean {
  const isOfQuery = faults.length > 0 && faults.every((fault) => fault.in === 'query')
  return isOfQuery && !!operation && asksAnything(planForm(contract, operation))
}

/** These details are written for programs. A new tab leaves what was typed where it is. */
function advice(
  { signInAddress, here, exchange }: Visitor,
  problem: ShownProblem,
): { problem: ShownProblem; remedy?: Content } {
  if (problem.status === 401 && signInAddress && exchange.operation?.security.length) {
    const remedy = html`<a href="${signInAddress}" target="_blank">Sign in</a> in a new tab, then send this again.`
    return { problem: { ...problem, title: 'You are not signed in', detail: undefined }, remedy }
  }
  if (problem.status === 412) {
    const remedy = html`Nothing was saved. <a href="${here}" target="_blank">Open it as it is now</a>, and make your change there.`
    return { problem: { ...problem, title: 'It has changed since you opened it', detail: undefined }, remedy }
  }
  return { problem, remedy: problem.status >= 500 && html`Request <code>${exchange.id}</code>` }
}
