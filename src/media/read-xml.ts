import { parseXml, XmlDocumentType, XmlElement } from '@rgrove/parse-xml'
import type { JsonObject } from '../contract/json.ts'
import type { Shape } from '../contract/schema/shape.ts'
import { coerce, readByBranch } from './coerce.ts'
import { Malformed, refuseProto, tooDeep } from './malformed.ts'
import { ATOM, hintsOf, holdsLinks, itemName, unescapeName } from './xml-names.ts'

const DTD_REFUSED = 'must not have a document type declaration'

/** Reads XML into the data that the same schema describes as JSON. Names are matched without their prefixes. */
export function readXml(text: string, shape: Shape, depth: number): unknown {
  return new Reader(depth).value(rootOf(text, depth), shape, 0)
}

function rootOf(text: string, depth: number): XmlElement {
  let document: ReturnType<typeof parseXml>
  try {
    // This parser never expands a DTD's entities or fetches anything.
    document = parseXml(text, { preserveDocumentType: true })
  } catch (error) {
    if (error instanceof RangeError) throw tooDeep(depth)
    const reason = (error as Error).message.split('\n')[0]?.slice(0, 200)
    throw new Malformed(/<!DOCTYPE/i.test(text) ? DTD_REFUSED : `is not well-formed XML: ${reason}`)
  }
  if (document.children.some((node) => node instanceof XmlDocumentType)) throw new Malformed(DTD_REFUSED)
  return document.root as XmlElement
}

class Reader {
  readonly #depth: number

  constructor(depth: number) {
    this.#depth = depth
  }

  value(element: XmlElement, shape: Shape, level: number): unknown {
    if (level > this.#depth) throw tooDeep(this.#depth)
    return isNil(element) ? null : readByBranch(element, shape, (branch) => this.#content(element, branch, level))
  }

  #content(element: XmlElement, shape: Shape, level: number): unknown {
    const all = element.children.filter((node) => node instanceof XmlElement)
    const children = holdsLinks(shape) ? all.filter((child) => !isAtomLink(child)) : all
    const hasText = children.length === 0 && element.text.trim() !== ''
    if (shape.types.has('array') && !hasText) return this.#list(children, shape, level)
    if (children.length > 0 || (shape.types.has('object') && !hasText))
      return this.#object(element, children, shape, level)
    return coerce(element.text, shape, this.#depth - level)
  }

  #list(elements: XmlElement[], shape: Shape, level: number): unknown[] {
    return elements.map((element, index) => this.value(element, shape.item(index), level + 1))
  }

  #object(element: XmlElement, children: XmlElement[], shape: Shape, level: number): JsonObject {
    const object: JsonObject = {}
    const { attributes, elements } = keysOf(shape)
    for (const [name, text] of Object.entries(element.attributes)) {
      if (/^(xmlns|xsi|xml)(:|$)/.test(name)) continue
      const key = attributes.get(localName(name)) ?? localName(name)
      refuseProto(key)
      object[key] = coerce(text, shape.member(key), this.#depth - level)
    }
    const groups = new Map<string, XmlElement[]>()
    for (const child of children) {
      const key = elements.get(localName(child.name)) ?? localName(child.name)
      refuseProto(key)
      if (!groups.get(key)?.push(child)) groups.set(key, [child])
    }
    for (const [key, group] of groups) object[key] = this.#member(group, shape.member(key), level + 1)
    // An empty list that is not wrapped leaves no trace in XML.
    for (const key of shape.required) if (isUnwrapped(shape.member(key))) object[key] ??= groups.has(key) ? null : []
    return object
  }

  #member(group: XmlElement[], shape: Shape, level: number): unknown {
    const [first] = group as [XmlElement]
    const nullList = isNil(first) && shape.types.has('null')
    if (group.length === 1 && (!isUnwrapped(shape) || nullList)) return this.value(first, shape, level)
    return isUnwrapped(shape)
      ? this.#list(group, shape, level - 1)
      : group.map((each) => this.value(each, shape, level))
  }
}

type Keys = Record<'attributes' | 'elements', Map<string, string>>
const keys = new WeakMap<Shape, Keys>()

/** The property that each XML name stands for. */
function keysOf(shape: Shape): Keys {
  let found = keys.get(shape)
  if (!found) {
    found = { attributes: new Map(), elements: new Map() }
    for (const [key, member] of shape.properties) {
      const { name = key, attribute } = hintsOf(member)
      found[attribute ? 'attributes' : 'elements'].set(isUnwrapped(member) ? itemName(member, key) : name, key)
    }
    keys.set(shape, found)
  }
  return found
}

function isUnwrapped(shape: Shape): boolean {
  return shape.types.has('array') && !hintsOf(shape).wrapped
}

/** Links are not data, so a client may send back a document as it was read. */
function isAtomLink(element: XmlElement): boolean {
  if (localName(element.name) !== 'link') return false
  const declaration = element.name === 'link' ? 'xmlns' : `xmlns:${element.name.split(':')[0]}`
  for (let at: unknown = element; at instanceof XmlElement; at = at.parent) {
    if (declaration in at.attributes) return at.attributes[declaration] === ATOM
  }
  return false
}

function isNil({ attributes }: XmlElement): boolean {
  return attributes['xsi:nil'] === 'true' || attributes['xsi:nil'] === '1'
}

function localName(name: string): string {
  return unescapeName(name.slice(name.indexOf(':') + 1))
}
