import { asObject, asText, type JsonObject, valueAt } from '../../contract/json.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { successResponses } from '../../contract/operations.ts'
import { splitTemplate } from '../../contract/path-template.ts'
import { pagingOf } from '../../contract/resources/collections.ts'
import { isRecord } from '../json.ts'
import { isAction, itemsOf, type Representation, type ResolvedLink } from '../representation.ts'
import { labelOf, linkLabel, operationLabel } from './labels.ts'
import { attributes, type Content, html, paragraphs } from './markup.ts'
import { nameKeyOf, type References } from './references.ts'
import { fieldList, type RowLinks, table, value } from './values.ts'

/** What the server knows about a page, and the page does not. */
export interface Surroundings {
  contract: Contract
  operation: Operation
  references: References
  /** The page reloads itself, so it must hold nothing that a person types into or unfolds. */
  reloads: boolean
  /** Where a link leads a browser: an action or a template leads to its form. */
  addressOf(link: ResolvedLink): string | undefined
  /** An action's form, and whether it asks for anything. */
  formOf(link: ResolvedLink): { form: Content; asks: boolean } | undefined
  /** The form for the query parameters of this page, and how many are in use. */
  filter: { form: Content; used: number } | undefined
  /** Stands below the actions. */
  note: Content
}

export interface Body {
  title: string
  content: Content
  /** The seconds after which the browser reads the page again. */
  refresh?: number
}

const PAGE_RELS: Record<string, string> = {
  first: 'First',
  prev: '← Previous',
  previous: '← Previous',
  next: 'Next →',
  last: 'Last',
}

export function resource(representation: Representation, around: Surroundings): Body {
  const { data, shape, links, collection } = representation
  const isList = !!collection || Array.isArray(data)
  const self = links.find(({ rel }) => rel === 'self')
  // In a list, `first` may be this very page.
  const turns = links.filter(
    (link) => Object.hasOwn(PAGE_RELS, link.rel) && link.href !== self?.href && link.target === around.operation,
  )
  const rest = links.filter(
    (link) => link !== self && !(Object.hasOwn(PAGE_RELS, link.rel) && link.target === around.operation),
  )
  const pictures = rest.filter(isPicture).map((link) => html`<img src="${link.href}" alt="${linkLabel(link)}">`)
  const related = rest.filter((link) => !isAction(link) || link.templated).map((link) => anchor(link, around))
  const actions = rest.filter((link) => isAction(link) && !link.templated)
  const pager =
    turns.length > 0 &&
    html`<nav class="pager" aria-label="Pages">${Object.entries(PAGE_RELS).map(([rel, label]) =>
      turns.filter((link) => link.rel === rel).map((link) => anchor(link, around, label)),
    )}</nav>`
  const title = titleOf(representation, around, isList)
  const kind = !isList && nameKeyOf(data) && around.operation.path !== '/' && shape.name
  const heading = html`<div class="heading"><div>${kind && html`<p class="kind">${labelOf(kind)}</p>`}<h1 dir="auto">${title}</h1></div>
    ${related.length > 0 && html`<nav class="related" aria-label="Links">${related}</nav>`}</div>`
  const { filter } = around
  const filtering =
    filter &&
    disclosure(
      `${isList ? 'Filter' : 'Options'}${filter.used ? ` (${filter.used} in use)` : ''}`,
      filter.form,
      false,
      'filter',
    )
  if (isList) {
    const tools = [filtering, actions.map((link) => action(link, around, false))]
    return {
      title,
      content: [heading, html`<div class="tools">${tools}</div>`, listing(representation, around), pager, around.note],
    }
  }
  const fields = isRecord(data)
    ? fieldList(data, shape, around.references)
    : html`<p class="plain">${value(data, shape, around.references)}</p>`
  const open = actions[0]?.target?.method === 'POST' ? actions[0] : undefined
  const forms = [filtering, actions.map((link) => action(link, around, link === open)), around.note]
  const aside = (filter || actions.length > 0 || around.note) && html`<aside aria-label="Actions">${forms}</aside>`
  if (around.operation.path === '/' && isIntroduction(data)) {
    const about = paragraphs(asText(data.description))
    return { title, content: html`<div class="narrow">${heading}${about}${aside}</div>` }
  }
  const main = html`<div class="stack">${fields && html`<div class="card">${fields}</div>`}${pictures}${pager}</div>`
  return { title, content: [heading, aside ? html`<div class="split">${main}${aside}</div>` : main] }
}

/** A root that only introduces the API has no fields worth a list. */
function isIntroduction(data: unknown): data is JsonObject {
  return isRecord(data) && Object.keys(data).every((key) => key === 'title' || key === 'description')
}

function listing({ data, shape, collection, linksOf }: Representation, around: Surroundings): Content {
  const rows = collection ? itemsOf(data, collection) : (data as unknown[])
  const paging = pagingOf(around.contract, around.operation)
  // The cursors are in the links to the other pages.
  const hidden = [collection?.field, ...[paging?.next, paging?.previous].map((path) => path?.length === 1 && path[0])]
  const envelope = Object.entries(asObject(data)).filter(([key]) => !hidden.includes(key))
  const summary = fieldList(Object.fromEntries(envelope), shape, around.references)
  const rowLinks = (row: unknown): RowLinks => {
    const links = linksOf(row)
    const self = links.find(({ rel, templated }) => rel === 'self' && !templated)?.href
    const pictures = links.filter(isPicture).map(({ href }) => html`<img src="${href}" alt="" loading="lazy">`)
    return { self, others: self ? pictures : links.map((link) => anchor(link, around)) }
  }
  const items =
    rows.length > 0
      ? table(rows, collection?.item ?? shape.items, around.references, rowLinks)
      : html`<p class="empty">Nothing here.</p>`
  return html`${summary && html`<div class="card">${summary}</div>`}<div class="card">${items}</div>`
}

/** An action that asks for nothing is one button. Deleting always takes a second click. */
function action(link: ResolvedLink, around: Surroundings, open: boolean): Content {
  const { form, asks } = around.formOf(link) ?? {}
  const about = paragraphs(link.target?.description)
  if (!form) return undefined
  if (!asks && link.target?.method !== 'DELETE') return html`<div class="single">${form}${about}</div>`
  if (around.reloads) return html`<div class="single">${anchor(link, around)}${about}</div>`
  return disclosure(linkLabel(link), [about, form], open)
}

function disclosure(label: string, content: Content, open: boolean, kind = ''): Content {
  return html`<details class="action ${kind}"${attributes({ open })}><summary>${label}</summary><div>${content}</div></details>`
}

function anchor(link: ResolvedLink, around: Surroundings, label = linkLabel(link)): Content {
  const href = around.addressOf(link)
  return href !== undefined && html`<a class="button" rel="${link.rel}" href="${href}">${label}</a>`
}

function isPicture({ target, templated }: ResolvedLink): boolean {
  const content = target?.method === 'GET' && !templated ? successResponses(target).flatMap((each) => each.content) : []
  return content.length > 0 && content.every(({ type }) => type.startsWith('image/'))
}

function titleOf({ data, shape }: Representation, { contract, operation }: Surroundings, isList: boolean): string {
  const nameKey = nameKeyOf(data)
  if (nameKey) return String(valueAt(data, [nameKey]))
  if (operation.path === '/') return contract.title
  const segment = splitTemplate(operation.path).findLast((part, index) => index % 2 === 0 && /\w/.test(part))
  const noun = segment?.split('/').findLast(Boolean)
  if (isList) return operation.method === 'GET' && noun ? labelOf(noun) : operationLabel(operation)
  const id = valueAt(data, ['id'])
  const kind = shape.name === undefined ? operationLabel(operation) : labelOf(shape.name)
  return shape.name !== undefined && /^[\w-]{1,12}$/.test(String(id ?? '')) ? `${kind} ${id}` : kind
}

/** The bookmark: all that the caller may do, by the tags of the operations. */
export function directory(links: readonly ResolvedLink[], around: Surroundings): Body {
  const { title, description } = around.contract
  const groups = new Map<string, Content[]>()
  for (const link of links.filter(({ rel }) => rel !== 'self')) {
    const tag = link.target?.tags[0] ?? ''
    const href = around.addressOf(link)
    if (href !== undefined)
      groups.set(tag, [
        ...(groups.get(tag) ?? []),
        html`<li><a rel="${link.rel}" href="${href}">${linkLabel(link)}${link.target?.deprecated && html` <span class="optional">(deprecated)</span>`}</a></li>`,
      ])
  }
  const cards = [...groups].map(
    ([tag, items]) => html`<section class="card">${tag && html`<h2>${tag}</h2>`}<ul>${items}</ul></section>`,
  )
  return {
    title,
    content: html`<h1>${title}</h1>${paragraphs(description)}<div class="directory">${cards}</div>${around.note}`,
  }
}
