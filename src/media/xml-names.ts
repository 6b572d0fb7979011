import type { XmlHints } from '../contract/model.ts'
import type { Shape } from '../contract/schema/shape.ts'

/** The namespace of links (RFC 4287, 4.2.7). It keeps them apart from a field that is called `link`. */
export const ATOM = 'http://www.w3.org/2005/Atom'

/** Any text as an XML name. Other characters are written `_x0020_`, as SQL/XML does. */
export function escapeName(name: string): string {
  if (name === '') return '_x_'
  const hex = (mark: string): string =>
    `_x${(mark.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, '0')}_`
  return name.replace(/^[\d.-]|_(?=x)|[^\w.\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u02FF\u0400-\u1FFF\u3001-\uD7FF-]/gu, hex)
}

export function unescapeName(name: string): string {
  return name === '_x_'
    ? ''
    : name.replace(/_x(10[\dA-F]{4}|[\dA-F]{4,5})_/g, (_, hex) => String.fromCodePoint(Number.parseInt(hex, 16)))
}

const hints = new WeakMap<Shape, XmlHints>()

export function hintsOf(shape: Shape): XmlHints {
  if (!hints.has(shape)) hints.set(shape, shape.xml)
  return hints.get(shape) as XmlHints
}

/** Whether `xml` has `x-links`, so that a response's links are written into this element. */
export function holdsLinks(shape: Shape): boolean {
  const given: XmlHints & { 'x-links'?: unknown } = hintsOf(shape)
  return given['x-links'] === true
}

/** The name of the elements that hold a list's items. An unwrapped list's own name does not count. */
export function itemName(list: Shape, key: string): string {
  const { name, wrapped } = hintsOf(list)
  return hintsOf(list.items).name ?? (wrapped ? name : undefined) ?? key
}
