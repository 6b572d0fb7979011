import type { Operation } from '../../contract/model.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import { isAction, type ResolvedLink } from '../representation.ts'

const INITIALISMS = /^(id|sku|url|uri|uuid|api|ip|isbn|csv|json|xml|html|http|vat|sha\d+)$/

/** `unitPrice`, `unit_price` and `unit-price` all give "Unit price". */
export function labelOf(name: string): string {
  if (name === 'q') return 'Search'
  const words = name
    .replace(/(\p{Ll}|\d)(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .split(/[\s_-]+/)
    .filter(Boolean)
  return capitalised(words.map((word) => (INITIALISMS.test(word) ? word.toUpperCase() : word)).join(' ')) || name
}

export function capitalised(text: string): string {
  return text.replace(/^\p{Ll}/u, (letter) => letter.toUpperCase())
}

/** The title of a named schema describes the type, such as "Address", and not the member that has it. */
export function memberLabel(name: string, shape: Shape): string {
  return (shape.name === undefined ? shape.get('title') : shape.certain[0]?.title) ?? labelOf(name)
}

export function operationLabel({ summary, id }: Operation): string {
  return summary?.replace(/\.$/, '') || labelOf(id)
}

export function linkLabel(link: ResolvedLink): string {
  if (link.title) return link.title.replace(/\.$/, '')
  return isAction(link) && link.target.summary ? operationLabel(link.target) : labelOf(link.rel)
}
