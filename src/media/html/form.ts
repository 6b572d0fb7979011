import { control, type Drawing, members } from './controls.ts'
import { type Draft, memberDraft } from './drafts.ts'
import { type FormPlan, hasField } from './fields.ts'
import { attributes, type Content, html } from './markup.ts'
import { FIND, type Search } from './picker.ts'
import { alert, type ShownProblem } from './problem.ts'
import type { References } from './references.ts'

export interface FormView {
  id: string
  plan: FormPlan
  method: 'get' | 'post'
  address: string
  hidden?: Record<string, string | undefined>
  draft: Draft
  /** The text of its button. */
  submit: string
  /** What stands beside the button. */
  beside?: Content
  problem?: ShownProblem
  /** What to do about the problem. */
  remedy?: Content
  /** The name of the list that gets one more row. */
  more?: string
  signsIn?: boolean
  references?: References
  search?: Search
}

/** A form that needs no script. Each fault of its problem stands beside its field, or else above them all. */
export function form(view: FormView): Content {
  const { plan, method, address, problem } = view
  const { operation, media, sections } = plan
  const drawing: Drawing = {
    id: view.id,
    faults: problem?.faults ?? [],
    focused: false,
    more: view.more,
    references: view.references,
    search: view.search,
    pickers: 0,
    moreAddress: (name) => (method === 'post' ? `${address}&_more=${encodeURIComponent(name)}` : undefined),
    accepts: (name) => {
      const types = media && Object.hasOwn(media.encoding, name) ? media.encoding[name]?.contentTypes : undefined
      return types?.length && !types.includes('application/octet-stream') ? types.join() : undefined
    },
    marksOptional: method === 'post' && operation.method !== 'PATCH',
    signsIn: !!view.signsIn,
  }
  const fields = sections.map((section) => {
    const needed = section.required && !(section.key === 'body' && operation.method === 'PATCH')
    const draw = section.control === 'group' ? members : control
    return draw(
      section,
      memberDraft(view.draft, section.key),
      { name: section.name, pointer: section.key, needed },
      drawing,
    )
  })
  const hasFiles = hasField(sections, (field) => field.control === 'file')
  const hidden = Object.entries(view.hidden ?? {}).map(
    ([name, value]) => value !== undefined && html`<input type="hidden"${attributes({ name, value })}>`,
  )
  const isMarked = !!problem && drawing.faults.length < problem.faults.length
  const detail = isMarked ? 'Please correct what is marked below.' : drawing.faults.length === 0 && problem?.detail
  const again = hasFiles && ' Browsers do not keep selected files, so choose them again.'
  // Enter presses a form's first button, which must not be "Add another" or "Find". With text in a search box it
  // searches, so the browser must not hold it back for fields that are still empty.
  const searches = drawing.pickers > 0
  const forgets =
    hasFiles || hasField(sections, ({ key, shape }) => shape.get('format') === 'password' || /password$/i.test(key))
  const hasRows = hasField(sections, (field) => field.control === 'rows')
  return html`<form${attributes({ method, action: address, enctype: hasFiles && 'multipart/form-data' })}>
    ${(hasRows || searches) && html`<button class="unseen" tabindex="-1" aria-hidden="true"${attributes({ name: searches && FIND, formnovalidate: searches })}></button>`}
    ${view.search && forgets && html`<p class="hint" role="status">Passwords and files are not kept during a search. Enter them last.</p>`}
    ${problem && alert(problem.title, [detail, again, view.remedy && [' ', view.remedy]], drawing.faults)}
    ${hidden}<div class="fields">${fields}</div>
    <div class="buttons"><button${attributes({ class: operation.method === 'DELETE' && 'danger' })}>${view.submit}</button>
    ${view.beside}</div></form>`
}
