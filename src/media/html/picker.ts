// A choice among the records of another collection. It has no script: a search sends the form, and gets it back.
import type { Reference } from '../../contract/resources/references.ts'
import type { Entries } from './drafts.ts'
import type { Field } from './fields.ts'
import { attributes, type Content, html } from './markup.ts'
import type { Choice, Choices, References } from './references.ts'

/** The name of each Find button, whose value is its control's name, and of the button that Enter presses. */
export const FIND = '_specbound-find'
const BOX = '_specbound-search:'
const LONGEST_SEARCH = 200
/** Each further picker of a form offers only its own value until it is searched, which keeps a long cart small. */
const MOST_FILLED = 20

/** A form that was sent to search for one control's choices, and not to act. */
export interface Search {
  name: string
  text: string
}

export interface Picking {
  references: References | undefined
  search: Search | undefined
  /** Where a POST form is sent to come back with one more row, or with the results of a search. */
  moreAddress(name: string): string | undefined
  /** How many pickers the form has so far. */
  pickers: number
}

export interface Picker {
  /** `control` gives the attributes of the menu, or of the group of checkboxes. */
  entry(control: Content): Content
  finder: Content
  /** What the search found. */
  status: string | undefined
}

/** Enter searches if a search box has text. The form's own button never does. */
export function readSearch(entries: Entries): Search | undefined {
  const textOf = (name: string): string => {
    const [given] = entries.get(name) ?? []
    return typeof given === 'string' ? given.trim().slice(0, LONGEST_SEARCH) : ''
  }
  const [pressed] = entries.get(FIND) ?? []
  if (typeof pressed !== 'string') return undefined
  const box = pressed ? BOX + pressed : [...entries.keys()].find((name) => name.startsWith(BOX) && textOf(name))
  return box === undefined ? undefined : { name: box.slice(BOX.length), text: textOf(box) }
}

/** None where the visitor cannot list the records. */
export function picker(field: Field, name: string, value: string, picking: Picking): Picker | undefined {
  const { references, search } = picking
  const reference = field.reference as Reference
  const text = search?.name === name ? search.text : ''
  const usual = references?.choices(reference, '')
  const matches = text ? (references?.choices(reference, text) ?? (usual && { found: [], more: false })) : undefined
  if (!references || !usual) return undefined
  const isFilled = ++picking.pickers <= MOST_FILLED || search?.name === name
  const isMany = field.control === 'lines'
  const { found } = matches ?? (isFilled ? usual : { found: [] })
  const held = (isMany ? value.split('\n') : [value]).filter(Boolean)
  const known = [...found, ...usual.found]
  const choiceOf = (id: string): Choice =>
    known.find((each) => each.id === id) ?? { id, name: references.named(reference, id)?.name ?? `ID ${id}` }
  const only = matches && found.length === 1 && !matches.more ? found[0] : undefined
  const chosen = !only ? held : !isMany ? [only.id] : held.includes(only.id) ? held : [...held, only.id]
  // A record that the visitor may not read can still be the right one.
  const typed = matches && found.length === 0 && mayBeId(field, text) ? [{ id: text, name: `ID ${text}` }] : []
  const offered = distinct([...held.map(choiceOf), ...[...found, ...typed].filter(({ id }) => !held.includes(id))])
  const address = picking.moreAddress(name)
  const finder = html`<div class="finder">
    <input type="search"${attributes({ name: BOX + name, maxlength: LONGEST_SEARCH, 'aria-label': `Search for ${field.label.toLowerCase()}` })} placeholder="Search" autocomplete="off">
    <button class="quiet"${attributes({ name: FIND, value: name, formaction: address })} formnovalidate>Find</button></div>`
  const status = matches ? outcome(matches, text) : usual.more ? 'Search to find others.' : undefined
  return {
    finder,
    status,
    entry: (control) =>
      isMany
        ? html`<div class="choices" role="group" tabindex="-1"${control}>${offered.map(
            ({ id, name: shown }) =>
              html`<label class="check"><input type="checkbox"${attributes({ name, value: id, checked: chosen.includes(id) })}><span dir="auto">${shown}</span></label>`,
          )}</div>`
        : html`<select${control}><option value=""></option>${offered.map(
            ({ id, name: shown }) =>
              html`<option${attributes({ value: id, selected: chosen.includes(id) })}>${shown}</option>`,
          )}</select>`,
  }
}

function outcome({ found, more, searched }: Choices, text: string): string {
  const count = found.length === 0 ? 'No match' : found.length === 1 ? '1 match' : `${found.length} matches`
  if (more) return `The first ${count} for “${text}”. Type more to narrow them.`
  return `${count} for “${text}”${searched ? ` among the first ${searched}. Search by ID for any other` : ''}.`
}

function mayBeId({ shape, control }: Field, text: string): boolean {
  const id = control === 'lines' ? shape.items : shape
  if (id.get('format') === 'uuid') return /^[\da-f-]{36}$/i.test(text)
  return id.types.has('string') ? !/\s/.test(text) : /^\d+$/.test(text)
}

/** Records with the same name are told apart by their ids. */
function distinct(choices: Choice[]): Choice[] {
  const counts = new Map<string, number>()
  for (const { name } of choices) counts.set(name, (counts.get(name) ?? 0) + 1)
  return choices.map(({ id, name }) => ({ id, name: counts.get(name) === 1 ? name : `${name} (${id})` }))
}
