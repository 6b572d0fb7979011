import { asObject, type JsonObject, valueAt } from '../../contract/json.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import { isRecord } from '../json.ts'
import { memberLabel } from './labels.ts'
import { attributes, type Content, html } from './markup.ts'
import { nameKeyOf, type References, withoutId } from './references.ts'

const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ')
const NOTHING = html`<span class="nothing">—</span>`
/** Text longer than this gets a wide column. */
const SHORT_TEXT = 40

export function value(given: unknown, shape: Shape, references: References): Content {
  if (given === null || given === undefined || given === '') return NOTHING
  if (typeof given === 'boolean') return given ? 'Yes' : 'No'
  if (typeof given === 'string') return text(given, shape)
  if (isRecord(given)) return fieldList(given, shape, references) ?? NOTHING
  if (!Array.isArray(given)) return String(given)
  if (given.length === 0) return NOTHING
  if (given.every(isRecord)) return table(given, shape.items, references)
  return html`<ul class="list">${given.map((item, index) => html`<li>${value(item, shape.item(index), references)}</li>`)}</ul>`
}

/** One field of a record. A reference is a link with the other record's name, or its id where that cannot be read. */
function memberValue(record: JsonObject, key: string, holder: Shape, references: References): Content {
  const [given, shape] = [valueAt(record, [key]), holder.member(key)]
  const reference = references.referenceOf(holder, key)
  if (!reference || (Array.isArray(given) && given.length === 0)) return value(given, shape, references)
  const link = (id: unknown, own: Shape): Content => {
    const named = references.named(reference, id, record)
    return named
      ? html`<a class="reference" href="${named.href}" dir="auto">${named.name}</a>`
      : value(id, own, references)
  }
  if (!Array.isArray(given)) return link(given, shape)
  return html`<ul class="list">${given.map((id) => html`<li>${link(id, shape.items)}</li>`)}</ul>`
}

function labelIn(holder: Shape, key: string, references: References): string {
  const label = memberLabel(key, holder.member(key))
  if (!references.referenceOf(holder, key)) return label
  const isTaken = [...holder.properties].some(([name, field]) => memberLabel(name, field) === withoutId(label))
  return isTaken ? label : withoutId(label)
}

function text(given: string, shape: Shape): Content {
  const format = shape.get('format')
  const time = format === 'date-time' ? new Date(given) : undefined
  if (time && !Number.isNaN(time.getTime())) {
    const day = `${time.getUTCDate()} ${MONTHS[time.getUTCMonth()]} ${time.getUTCFullYear()}`
    return html`<time datetime="${given}" title="${given}">${day}, ${time.toISOString().slice(-13, -8)} UTC</time>`
  }
  // Only these schemes, since a stored `javascript:` address is a script.
  if ((format === 'uri' || format === 'url') && /^https?:\/\//i.test(given))
    return html`<a href="${given}" rel="nofollow noreferrer">${given}</a>`
  if (format === 'uuid') return html`<code>${given}</code>`
  return shape.get('enum')
    ? html`<span class="badge">${given}</span>`
    : html`<span class="text" dir="auto">${given}</span>`
}

/** The members that any of the records has, in the order of the schema. */
function keysOf(records: JsonObject[], shape: Shape): string[] {
  const found = new Set(records.flatMap((record) => Object.keys(record).filter((key) => record[key] !== undefined)))
  return [...new Set([...shape.properties.keys(), ...found])].filter((key) => found.has(key) && key !== '_links')
}

export function fieldList(record: JsonObject, shape: Shape, references: References): Content {
  const rows = keysOf([record], shape).map((key) => {
    const member = record[key]
    const isTable = Array.isArray(member) && member.some(isRecord)
    // The keys of a map are data, and stay as they are.
    const label = shape.properties.has(key) ? labelIn(shape, key, references) : key
    return html`<div${attributes({ class: isTable && 'wide' })}><dt>${label}</dt><dd>${memberValue(record, key, shape, references)}</dd></div>`
  })
  return rows.length > 0 ? html`<dl>${rows}</dl>` : undefined
}

export interface RowLinks {
  /** The row's own page. */
  self: string | undefined
  others: Content[]
}

/** A row that has a page of its own leaves its lists and objects to that page. */
export function table(
  rows: unknown[],
  shape: Shape,
  references: References,
  linksOf?: (row: unknown) => RowLinks,
): Content {
  const records = rows.map((row) => (isRecord(row) ? row : { value: row }))
  const links = rows.map((row) => linksOf?.(row))
  const isBrief = links.every((each) => each?.self)
  const cellsOf = (key: string): unknown[] => records.map((record) => valueAt(record, [key]))
  const isNested = (cell: unknown): boolean => isRecord(cell) || (Array.isArray(cell) && cell.some(isRecord))
  const all = keysOf(records, shape)
  const plain = all.filter((key) => !isBrief || !cellsOf(key).some(isNested))
  const keys = plain.length > 0 ? plain : all
  const nameKey = nameKeyOf(records[0])
  const isReference = (key: string): boolean => !!references.referenceOf(shape, key)
  const leading =
    nameKey && records.every((record) => asObject(record)[nameKey])
      ? nameKey
      : (keys.find((key) => !isReference(key)) ?? keys[0])
  const columns = keys.map((key) => ({
    key,
    label: labelIn(shape, key, references),
    kind:
      key === nameKey && key === leading
        ? 'name'
        : isReference(key)
          ? undefined
          : kindOf(key, cellsOf(key), shape.member(key)),
  }))
  const hasOthers = links.some((each) => each?.others.length)
  const body = records.map((record, index) => {
    const { self, others } = links[index] ?? {}
    const cells = columns.map(({ key, label, kind }) => {
      const cell = valueAt(record, [key])
      const linked = key === leading && self && !isNested(cell)
      const content = linked
        ? html`<a href="${self}" dir="auto">${String(cell ?? '') || 'Open'}</a>`
        : memberValue(record, key, shape, references)
      return html`<td${attributes({ class: kind, 'data-label': label })}>${content}</td>`
    })
    return html`<tr>${cells}${hasOthers && html`<td class="more">${others}</td>`}</tr>`
  })
  const head = columns.map(({ label, kind }) => html`<th scope="col"${attributes({ class: kind })}>${label}</th>`)
  return html`<div class="scroll" tabindex="0" role="region" aria-label="Table"><table${attributes({ class: isBrief && 'brief' })}>
    <thead><tr>${head}${hasOthers && html`<th scope="col">Links</th>`}</tr></thead><tbody>${body}</tbody></table></div>`
}

/** Amounts line up on the right. An id is no amount. */
function kindOf(key: string, cells: unknown[], { types }: Shape): 'number' | 'long' | undefined {
  if (/^id$|[a-z]Id$|_id$/.test(key)) return undefined
  const given = cells.filter((cell) => cell !== null && cell !== undefined)
  const isAmount = (cell: unknown): boolean => typeof cell === 'string' && /^-?\d+\.\d+$/.test(cell)
  if (types.has('integer') || types.has('number') || (given.length > 0 && given.every(isAmount))) return 'number'
  return given.some((cell) => typeof cell === 'string' && cell.length > SHORT_TEXT) ? 'long' : undefined
}
