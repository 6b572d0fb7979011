import { asList, joinPointer } from '../../contract/json.ts'
import { wordedPatternOf } from '../../contract/schema/pattern-message.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import { inputType } from '../hal-forms.ts'
import { toHtmlPattern } from '../html-pattern.ts'
import { type Draft, isBlank, memberDraft } from './drafts.ts'
import { choicesOf, type Field, memberName } from './fields.ts'
import { capitalised } from './labels.ts'
import { attributes, type Content, html, prose } from './markup.ts'
import { type Picking, picker } from './picker.ts'
import { type Fault, faultText } from './problem.ts'
import { withoutId } from './references.ts'

/** What all controls of one form share. */
export interface Drawing extends Picking {
  /** Keeps this form's ids apart from those of others on the page. */
  id: string
  /** The faults that no control has shown yet. */
  faults: Fault[]
  /** Whether a control has taken the focus. */
  focused: boolean
  /** The name of the list that gets one more row. */
  more: string | undefined
  /** The media types that a file input takes, by its name. */
  accepts(name: string): string | undefined
  /** In a search or a patch everything is optional, and saying so would only be noise. */
  marksOptional: boolean
  /** What a password manager should offer. */
  signsIn: boolean
}

/** Where a field is: the name of its control, the pointer of its faults, and whether the form needs it at all. */
export interface Place {
  name: string
  pointer: string
  needed: boolean
}

const HINTS: Partial<Record<Field['control'], string>> = {
  lines: 'One per line.',
  json: 'As JSON.',
  'date-time': 'In UTC.',
}
const LONG_TEXT = /(description|body|text|notes?|content|comment|message)$/i
/** An email address or a password may be this long, and still is one line. */
const LONGEST_LINE = 256

export function members(field: Field, draft: Draft | undefined, at: Place, drawing: Drawing): Content {
  return field.members.map((member) => {
    const { key, required } = member
    const place = {
      name: memberName(at.name, key),
      pointer: at.pointer + joinPointer([key]),
      needed: at.needed && required,
    }
    return control(member, memberDraft(draft, key), place, drawing)
  })
}

export function control(field: Field, draft: Draft | undefined, at: Place, drawing: Drawing): Content {
  if (field.control === 'fixed') return undefined
  const text = typeof draft === 'string' ? draft : ''
  const picked = field.reference && picker({ ...field, label: withoutId(field.label) }, at.name, text, drawing)
  const caption = picked ? withoutId(field.label) : field.label
  const holds = field.control === 'group' || field.control === 'rows'
  const id = `${drawing.id}-${encodeURIComponent(at.name)}`
  const inner = holds && nested(field, draft, at, drawing)
  const faults = take(drawing, at.pointer)
  const hint = [field.hint, !picked && HINTS[field.control]].filter(Boolean).join(' ')
  const notes = html`
    ${faults.length > 0 && html`<ul class="faults" id="${id}-faults">${faults.map((fault) => faultItem({ ...field, label: caption }, fault))}</ul>`}
    ${hint && html`<p class="hint" id="${id}-hint">${prose(hint)}</p>`}`
  const isOptional = drawing.marksOptional && !field.required && (field.shape.default ?? '') === ''
  const label = html`${caption}${isOptional && html` <span class="optional">optional</span>`}`
  if (field.control === 'group' && !field.required && isBlank(draft) && faults.length === 0) {
    return html`<details class="group"><summary>${label}</summary>${notes}<div class="fields">${inner}</div></details>`
  }
  if (holds || field.control === 'checkboxes') {
    const content = inner || checkboxes(field, draft, at)
    return html`<fieldset><legend>${label}</legend>${notes}<div class="fields">${content}</div></fieldset>`
  }
  const autofocus = (faults.length > 0 || drawing.search?.name === at.name) && !drawing.focused
  drawing.focused ||= autofocus
  const isGroup = !!picked && field.control === 'lines'
  const described = [faults.length > 0 && `${id}-faults`, picked?.status && `${id}-found`, hint && `${id}-hint`]
  const common = attributes({
    id,
    name: !isGroup && at.name,
    required: at.needed && !isGroup && field.control !== 'checkbox' && !field.shape.types.has('null'),
    'aria-label': isGroup && caption,
    autofocus,
    'aria-invalid': faults.length > 0 && 'true',
    'aria-describedby': described.filter(Boolean).join(' ') || false,
  })
  const entry = picked
    ? [
        picked.entry(common),
        picked.finder,
        picked.status && html`<p class="hint" id="${id}-found">${picked.status}</p>`,
      ]
    : input(field, text, common, at, drawing)
  if (field.control === 'checkbox')
    return html`<div class="field"><label class="check">${entry}${label}</label>${notes}</div>`
  return html`<div class="field"><label for="${id}">${label}</label>${entry}${notes}</div>`
}

function nested(field: Field, draft: Draft | undefined, at: Place, drawing: Drawing): Content {
  if (field.control === 'group') return members(field, draft, at, drawing)
  const given = asList(draft) as Draft[]
  const count = Math.max(given.length + Number(drawing.more === at.name), field.shape.get('minItems') ?? 1, 1)
  const rows = Array.from({ length: count }, (_, index) => {
    const place = { name: memberName(at.name, index), pointer: `${at.pointer}/${index}`, needed: false }
    return html`<div class="row" role="group" aria-label="${field.label} ${index + 1}">
      <input type="hidden" name="${at.name}">${members(field, given[index], place, drawing)}</div>`
  })
  const address = count < (field.shape.get('maxItems') ?? Infinity) && drawing.moreAddress(at.name)
  return [rows, address && html`<button class="quiet" formaction="${address}" formnovalidate>Add another</button>`]
}

function input(
  { control, shape, key, label }: Field,
  text: string,
  common: Content,
  at: Place,
  drawing: Drawing,
): Content {
  const placeholder = placeholderOf(shape)
  const type = control === 'date-time' ? 'datetime-local' : shape.binary ? 'text' : inputType(shape)
  if (control === 'checkbox') return html`<input type="checkbox" value="true"${common}${text && html` checked`}>`
  if (control === 'file') {
    const more = attributes({ multiple: shape.types.has('array'), accept: drawing.accepts(at.name) })
    return html`<input type="file"${common}${more}>`
  }
  if (control === 'select') {
    const choices = (choicesOf(shape) ?? [true, false]).map(String)
    const options = [...(text && shape.default !== undefined ? [] : ['']), ...new Set([...choices, text || []].flat())]
    const shown = (value: string): string => (type === 'checkbox' && { true: 'Yes', false: 'No' }[value]) || value
    return html`<select${common}>${options.map(
      (value) => html`<option${attributes({ value, selected: value === text })}>${shown(value)}</option>`,
    )}</select>`
  }
  const worded = control === 'input' ? wordedPatternOf(shape) : undefined
  // The browser shows this as a tooltip, and when it refuses a value.
  const title = worded && capitalised(faultText({ detail: worded.message }, label))
  const isSecret = type === 'password' || (type === 'text' && /password$/i.test(key))
  const isLong = (shape.get('maxLength') ?? (LONG_TEXT.test(key) ? Infinity : 0)) > LONGEST_LINE
  if (
    control === 'json' ||
    control === 'lines' ||
    (!isSecret && (text.includes('\n') || (type === 'text' && isLong)))
  ) {
    // A parser drops the first line break of a textarea.
    return html`<textarea rows="3"${common}${attributes({ placeholder, title })}>${`\n${text}`}</textarea>`
  }
  const isNumber = type === 'number' && !shape.types.has('string')
  return html`<input${common}${attributes({
    type: isSecret ? 'password' : type === 'checkbox' || (type === 'number' && !isNumber) ? 'text' : type,
    value: isSecret ? undefined : text,
    placeholder: isSecret ? undefined : placeholder,
    pattern: worded && toHtmlPattern(worded.pattern),
    title,
    min: isNumber && shape.get('minimum'),
    max: isNumber && shape.get('maximum'),
    step: control === 'date-time' ? 1 : isNumber && !shape.types.has('integer') && 'any',
    autocomplete: isSecret && (drawing.signsIn || /^(current|old)/i.test(key) ? 'current-password' : 'new-password'),
  })}>`
}

/** A default is what an empty control means. An example must not look as if it were. */
function placeholderOf(shape: Shape): string | undefined {
  const isShown = (value: unknown): boolean => typeof value === 'number' || (typeof value === 'string' && value !== '')
  const example = shape.get('examples')?.[0]
  return isShown(shape.default) ? String(shape.default) : isShown(example) ? `e.g. ${example}` : undefined
}

function checkboxes({ shape }: Field, draft: Draft | undefined, { name }: Place): Content {
  return choicesOf(shape.items)?.map((choice) => {
    const value = String(choice)
    const given = attributes({ name, value, checked: asList(draft).includes(value) })
    return html`<label class="check"><input type="checkbox"${given}>${value}</label>`
  })
}

/** Removes the faults at or below a pointer, and gives them. */
function take(drawing: Drawing, pointer: string): Fault[] {
  const isHere = (fault: Fault): boolean => `${fault.in}${fault.pointer}/`.startsWith(`${pointer}/`)
  const taken = drawing.faults.filter(isHere)
  drawing.faults = drawing.faults.filter((fault) => !isHere(fault))
  return taken
}

/** A regular expression tells few people what to type. It is shown only where the schema has no words at all. */
function detailFor({ shape, hint, control }: Field, { code, detail }: Fault): string {
  if (code !== 'pattern' || !detail.startsWith('must match pattern "')) return detail
  const example = (control === 'lines' ? shape.items : shape).get('examples')?.[0]
  return typeof example === 'string' ? `must look like ${example}` : hint ? 'is not in the expected format' : detail
}

function faultItem(field: Field, fault: Fault): Content {
  const [label, detail] = [field.label, detailFor(field, fault)]
  return html`<li>${capitalised(faultText({ ...fault, detail }, label))}</li>`
}
