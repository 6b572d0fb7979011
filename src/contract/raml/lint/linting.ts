import type { Declaration, Node, Raml } from '../node.ts'

/** What the rules share. */
export interface Linting extends Raml {
  /** Inside a trait or a resource type, where declarations are incomplete and hold `<<parameters>>`. */
  isTemplate: boolean
  declaresAnnotations: boolean
  /** The annotations that traits and resource types hand on to methods and resources. */
  handedOn: Set<Declaration>
  /** Type declarations that the conversion makes no schema of, so that nothing has looked up the names in them. */
  unconverted: Node[]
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
