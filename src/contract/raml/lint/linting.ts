import { suggest } from '../../findings.ts'
import { type Declaration, type Node, type Raml, textOf } from '../node.ts'

/** What the rules share. */
export interface Linting extends Raml {
  /** Inside a trait or a resource type, where declarations are incomplete and hold `<<parameters>>`. */
  isTemplate: boolean
  declaresAnnotations: boolean
  /** The annotations that traits and resource types hand on to methods and resources. */
  handedOn: Set<Declaration>
  /** Values to check against their types once the walk has ended. */
  samples: { code: string; what: string; value: Node; type: Node }[]
}

export type Rule = (node: Node, linting: Linting) => void

export function warn({ sources }: Raml, code: string, { place }: Node, message: string, remedy: string): void {
  sources.report.warn(code, place, message, remedy)
}

export function hasParameter({ value }: Node): boolean {
  return typeof value === 'string' && value.includes('<<')
}

/** One of these names, or what `others` matches. */
export function oneOf(what: string, names: string[], others?: RegExp): Rule {
  return (node, linting) => {
    const name = textOf(linting, node) ?? ''
    if (names.includes(name) || others?.test(name)) return
    warn(
      linting,
      'bad-value',
      node,
      `"${name}" is not ${what}.`,
      `${suggest(name, names)}Use one of ${names.join(', ')}.`,
    )
  }
}
