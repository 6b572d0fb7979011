import { asList, asObject, asText, valueAt } from '../contract/json.ts'
import { ExactNumber, isRecord, writeJson } from '../media/json.ts'
import type { Choice, Page, Resource } from './page.ts'
import { harmless, type Line } from './terminal.ts'

const DEEPEST = 12
const MOST_TEXT_LINES = 200
const WIDEST_CELL = 40
const WIDEST_KEY = 30

/** The representation, its items, and the numbered menu. */
export function screenOf(page: Page, origin: string, width: number): Line[] {
  const { answer, choices, embedded } = page
  const status = `${answer.status} ${answer.statusText}`
  const lines: Line[] = [
    '',
    [{ text: `${answer.method} ${answer.url}`, style: 'bold' }, '  ', { text: status, style: 'dim' }],
  ]
  const add = (block: Line[]): unknown => block.length > 0 && lines.push('', ...block)
  add(bodyOf(page).map((line) => `  ${line}`))
  let number = 1
  for (const { name, items } of embedded) {
    add(items.length > 0 ? table(items, number, width) : [`  ${name}: none`])
    number += items.length
  }
  const relWidth = widest(
    choices.map(({ rel }) => rel),
    WIDEST_KEY,
  )
  add(
    choices.map(
      (choice, index): Line => [
        `${String(number + index).padStart(4)}  `,
        { text: choice.rel.padEnd(relWidth), style: 'bold' },
        `  ${describe(choice, answer.url, origin)}`,
      ],
    ),
  )
  if (number === 1 && choices.length === 0) {
    add([[{ text: 'No links here. An API may offer more once you have typed auth.', style: 'dim' }]])
  }
  return [...lines, '']
}

function describe({ method, title, href, templated }: Choice, base: URL, origin: string): string {
  const where = URL.canParse(href, base.href) ? new URL(href, base) : undefined
  const away = where && where.origin !== origin && `(at ${where.origin === 'null' ? where.protocol : where.origin})`
  return [title ?? (templated && href), method !== 'GET' && `[${method}]`, away].filter(Boolean).join(' ')
}

function bodyOf({ data, text, answer }: Page): string[] {
  if (data !== undefined) return isRecord(data) && Object.keys(data).length === 0 ? [] : outline(data, 0)
  if (answer.bytes.length === 0) return []
  if (text === undefined)
    return [`${answer.bytes.length} bytes of ${answer.type || 'data'}. To save them, type: save <file>`]
  const lines = text.trimEnd().split(/\r?\n/)
  const more = lines.length - MOST_TEXT_LINES
  return more > 0
    ? [...lines.slice(0, MOST_TEXT_LINES), `… and ${more} more lines. To save them all, type: save <file>`]
    : lines
}

function widest(texts: string[], most: number): number {
  return Math.min(
    most,
    texts.reduce((width, text) => Math.max(width, text.length), 0),
  )
}

/** Names on the left and values on the right. Each further line of a value is indented, so it cannot pose as the menu. */
function outline(value: unknown, depth: number): string[] {
  if (typeof value === 'string') return value.split(/\r?\n/)
  const members = Array.isArray(value)
    ? value.map((item) => ['-', item] as const)
    : isRecord(value)
      ? Object.entries(value)
      : undefined
  if (!members) return [String(value)]
  if (depth === DEEPEST) return ['…']
  if (members.length === 0) return ['(none)']
  const width =
    widest(
      members.map(([key]) => key),
      WIDEST_KEY,
    ) + (Array.isArray(value) ? 0 : 1)
  return members.flatMap(([key, member]) =>
    outline(member, depth + 1).map((line, index) => `${(index === 0 ? key : '').padEnd(width)} ${line}`),
  )
}

/** One numbered row for each item, with as many of its plain fields as fit. */
function table(items: Resource[], first: number, width: number): Line[] {
  const records = items.map(({ data }) => (isRecord(data) ? data : { value: data }))
  const keys = [...new Set(records.flatMap(Object.keys))]
  const isPlain = (cell: unknown): boolean => !Array.isArray(cell) && !isRecord(cell)
  const plain = keys.filter((key) => records.every((record) => isPlain(valueAt(record, [key]))))
  let room = width - 6
  const columns = (plain.length > 0 ? plain : keys).flatMap((key, index) => {
    const cells = [key, ...records.map((record) => valueAt(record, [key]))].map(cellOf)
    const size = widest(cells, WIDEST_CELL)
    if (index > 0 && size > room) return []
    room -= size + 2
    return [cells.map((cell) => cell.padEnd(size))]
  })
  const row = (index: number): string => columns.map((cells) => cells[index]).join('  ')
  return [
    ['      ', { text: row(0).trimEnd(), style: 'dim' }],
    ...items.map((_, index) => `${String(first + index).padStart(4)}  ${row(index + 1)}`),
  ]
}

function cellOf(value: unknown): string {
  const whole =
    value === undefined || value === null
      ? ''
      : typeof value === 'object' && !(value instanceof ExactNumber)
        ? writeJson(value)
        : String(value)
  const text = harmless(whole.replace(/\s+/g, ' '))
  return text.length > WIDEST_CELL ? `${text.slice(0, WIDEST_CELL - 1).replace(/[\ud800-\udbff]$/, '')}…` : text
}

/** A refusal: a problem document (RFC 9457) with each of its errors, or whatever else came with the status. */
export function problemOf(page: Page): string[] {
  const { status, statusText } = page.answer
  const { title, detail, errors } = asObject(page.data)
  const faults = asList(errors).map((error) => {
    const { pointer, detail: text, row } = asObject(error)
    const place = [asText(pointer)?.replace(/^#?\//, ''), typeof row === 'number' && `row ${row}`]
      .filter(Boolean)
      .join(', ')
    return `${place && `${place}: `}${asText(text) ?? cellOf(error)}`
  })
  const isProblem = typeof title === 'string' || typeof detail === 'string'
  const rest = faults.length > 0 ? faults : isProblem ? (asText(detail)?.split('\n') ?? []) : bodyOf(page).slice(0, 20)
  return [`${status} ${asText(title) ?? statusText}`, ...rest.map((line) => `  ${line}`)]
}
