import type { XmlHints } from '../contract/model.ts'
import { shapeTaken } from '../contract/schema/branches.ts'
import type { Shape } from '../contract/schema/shape.ts'
import type { Codec } from './codec.ts'
import { currentRounding, ExactNumber, isRecord, writeJson } from './json.ts'
import { isAction, itemsOf, type Representation, type ResolvedLink } from './representation.ts'
import { ATOM, escapeName, hintsOf, holdsLinks, itemName } from './xml-names.ts'

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
const NIL = ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true"'
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' }
/** XML 1.0 cannot hold these in any form (section 2.2). */
const FORBIDDEN = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu

/** The links of an object or a list in the data. */
type LinksOf = (value: unknown) => readonly ResolvedLink[]
const noLinks: LinksOf = () => []

/** Writes data as XML, by the `xml` hints of its schema. */
export function writeXml(value: unknown, shape: Shape, response?: Representation): string {
  const linksOf = response ? linksIn(response) : noLinks
  return DECLARATION + element(rootName(shape, Array.isArray(value)), value, shape, linksOf)
}

function linksIn(response: Representation): LinksOf {
  const { data, collection } = response
  let items: Set<unknown> | undefined
  return (value) => {
    if (value === data) return response.links
    items ??= new Set(collection ? itemsOf(data, collection) : [])
    return items.has(value) ? response.linksOf(value) : []
  }
}

export const xml: Codec = {
  async read(text, shape, depth) {
    const run = currentRounding()
    const { readXml } = await import('./read-xml.ts')
    return run(() => readXml(text, shape, depth))
  },
  /** XML 1.0, appendix F. */
  charsetOf(bytes) {
    const start = bytes.toString('latin1', 0, 100)
    if (/^(\xff\xfe|\xfe\xff)/.test(start)) return 'utf-16'
    return start.match(/^<\?xml[^>]*\sencoding\s*=\s*["'](?!utf-16)([\w.-]+)/i)?.[1]
  },
  write: (data, shape, _, response) => writeXml(data, shape, response),
  rows(list) {
    const { tag, declared } = qualify(rootName(list, true), hintsOf(list))
    const item = (row: unknown): string => element(looseItemName(list), row, list.items, noLinks)
    return { open: `${DECLARATION}<${tag}${declared}>`, item, close: `</${tag}>` }
  },
}

function rootName(shape: Shape, isList: boolean): string {
  return hintsOf(shape).name ?? shape.name ?? (isList ? 'items' : 'response')
}

/** For a list that is no member of an object, and so has no key to name its items by. */
function looseItemName({ items }: Shape): string {
  return hintsOf(items).name ?? items.name ?? 'item'
}

function element(name: string, value: unknown, whole: Shape, linksOf: LinksOf, itemsAs = looseItemName(whole)): string {
  const { tag, declared } = qualify(name, hintsOf(whole))
  if (value === null || value === undefined) return `<${tag}${declared}${NIL}/>`
  const attributes = new Set([declared])
  let content = ''
  if (Array.isArray(value))
    content = value.map((item, index) => element(itemsAs, item, whole.item(index), linksOf)).join('')
  else if (!isRecord(value)) content = escapeText(String(value), /[&<>\r]/g)
  else {
    // Branches may give one member different names.
    const shape = whole.branches.length > 0 ? shapeTaken(whole, JSON.parse(writeJson(value)), 'response') : whole
    for (const [key, member] of Object.entries(value)) {
      if (member === undefined) continue
      const inner = shape.declared(key) ?? whole.member(key)
      const hints = hintsOf(inner)
      if (!hints.attribute || (typeof member === 'object' && member && !(member instanceof ExactNumber))) {
        content += child(key, member, inner, linksOf)
      } else if (member !== null) {
        const attribute = qualify(hints.name ?? key, hints.prefix ? hints : {})
        attributes.add(attribute.declared).add(` ${attribute.tag}="${escapeAttribute(String(member))}"`)
      }
    }
  }
  if (holdsLinks(whole) && (Array.isArray(value) || isRecord(value))) {
    content += linksOf(value).map(linkElement).join('')
  }
  return `<${tag}${[...attributes].join('')}>${content}</${tag}>`
}

/** An Atom `href` is an address, so a template is left out, as it is from the `Link` header. */
function linkElement(link: ResolvedLink): string {
  if (link.templated) return ''
  const { rel, href, title } = link
  const attributes = Object.entries({ rel, href, title, method: isAction(link) ? link.target.method : undefined })
  const written = attributes.map(([name, text]) => (text === undefined ? '' : ` ${name}="${escapeAttribute(text)}"`))
  return `<link xmlns="${ATOM}"${written.join('')}/>`
}

function child(key: string, value: unknown, shape: Shape, linksOf: LinksOf): string {
  const { name = key, wrapped } = hintsOf(shape)
  if (!Array.isArray(value) || wrapped) return element(name, value, shape, linksOf, itemName(shape, key))
  return value.map((item, index) => element(itemName(shape, key), item, shape.item(index), linksOf)).join('')
}

/** A prefix with no namespace would make the document ill-formed for any reader that knows namespaces. */
function qualify(name: string, { prefix, namespace }: XmlHints): { tag: string; declared: string } {
  if (!namespace) return { tag: escapeName(name), declared: '' }
  const uri = escapeAttribute(namespace)
  if (!prefix) return { tag: escapeName(name), declared: ` xmlns="${uri}"` }
  return { tag: `${escapeName(prefix)}:${escapeName(name)}`, declared: ` xmlns:${escapeName(prefix)}="${uri}"` }
}

function escapeAttribute(text: string): string {
  return escapeText(text, /[&<>"\t\n\r]/g)
}

function escapeText(text: string, special: RegExp): string {
  return text.replace(FORBIDDEN, '\uFFFD').replace(special, (mark) => ENTITIES[mark] ?? `&#${mark.charCodeAt(0)};`)
}
