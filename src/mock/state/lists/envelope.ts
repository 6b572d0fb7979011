import { asObject } from '../../../contract/json.ts'
import type { Contract } from '../../../contract/model.ts'
import { findMember, type Paging, TOTAL } from '../../../contract/resources/collections.ts'
import { shapeAt } from '../../../contract/resources/names.ts'
import { schemaOf } from '../../../contract/resources/payloads.ts'
import type { Shape } from '../../../contract/schema/shape.ts'
import { successFields, withValueAt } from '../fields.ts'
import { completed } from '../responses/conform.ts'
import type { Page } from './pages.ts'

/** The address of the page at a position. */
export type PageHref = (position: string | number) => string

type Fact = (page: Page) => unknown

const FACTS: [RegExp, Fact][] = [
  [/^(count|numberofelements)$/, (page) => page.items.length],
  [/^count$/, (page) => page.total],
  [TOTAL, (page) => page.total],
  [/^(page|pagenumber|currentpage|number)$/, (page) => page.number],
  [/^(limit|size|pagesize|perpage)$/, (page) => page.size],
  [/^(offset|skip|start)$/, (page) => page.start],
  [/^(totalpages|pagecount|pages|lastpage)$/, (page) => Math.ceil(page.total / (page.size || 1))],
  [/^(hasmore|hasnext(page)?|more)$/, (page) => page.start + page.items.length < page.total],
  [/^hasprev(ious)?(page)?$/, (page) => page.start > 0],
  [/^first$/, (page) => page.start === 0],
  [/^last$/, (page) => page.start + page.items.length >= page.total],
]

/** Prepares what stands around a list's items: totals, sizes and the way to the neighbouring pages. */
export function envelopeFor(
  contract: Contract,
  shape: Shape,
  wrapper: string[],
  status: number,
  paging?: Paging,
): (page: Page, items: unknown[], href: PageHref) => unknown {
  if (wrapper.length === 0) return (_, items) => items
  const at = (path: string[]): Shape => shapeAt(shape, path)
  // A `count` is the total, unless there is a total besides.
  const facts = FACTS.filter((_, index) => index !== 1 || !findMember(shape, TOTAL)).flatMap(([pattern, fact]) => {
    const path = findMember(shape, pattern)
    const isNumberOrFlag = path && (['integer', 'number', 'boolean'] as const).some((type) => at(path).types.has(type))
    return isNumberOrFlag ? [{ path, fact }] : []
  })
  const neighbours = (['next', 'previous'] as const).flatMap((side) => {
    const path = paging?.[side]
    if (!path) return []
    const { types } = at(path)
    const isAddress = types.has('string') && (paging.style !== 'cursor' || /^ur[il]/.test(at(path).get('format') ?? ''))
    const required = at(path.slice(0, -1)).required.has(path.at(-1) as string)
    return [
      { side, path, isAddress, none: types.has('null') ? null : required && types.has('string') ? '' : undefined },
    ]
  })
  const blank = asObject(completed(contract, schemaOf(shape), successFields(shape, status), wrapper.join()))

  return (page, items, href) => {
    let envelope = withValueAt(blank, wrapper, items)
    for (const { path, fact } of facts) envelope = withValueAt(envelope, path, fact(page))
    for (const { side, path, isAddress, none } of neighbours) {
      const position = page[side]
      const value = position === undefined ? none : isAddress ? href(position) : position
      if (value !== undefined) envelope = withValueAt(envelope, path, value)
    }
    return envelope
  }
}
