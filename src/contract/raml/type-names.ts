import { unusedName } from '../document/operation-id.ts'
import type { JsonObject } from '../json.ts'
import { schemaRef } from '../schema/tree.ts'
import { inherited, lineageOf } from './lineage.ts'
import { type Declaration, member, type Section } from './node.ts'
import type { FileScope } from './scope.ts'

const allowed = (text: string): string => text.replace(/[^\w.-]+/g, '_')

/** A component's name for each declaration. One from a library has its namespace in front only where two would clash. */
export function componentNames(scopes: FileScope[], section: Section): Map<Declaration, string> {
  const taken = new Set<string>()
  const declarations = scopes.flatMap((scope) => [...scope.declared[section].values()])
  return new Map(
    declarations.map((declaration) => {
      const { name, library } = declaration
      const unique = unusedName(allowed(library && taken.has(allowed(name)) ? `${library}.${name}` : name), taken)
      taken.add(unique)
      return [declaration, unique]
    }),
  )
}

/** The declared types of an API and its libraries, and which of them descend from which. */
export class TypeNames {
  readonly names: Map<Declaration, string>
  readonly #tagged: Declaration[]
  readonly #taken: Set<string>

  constructor(scopes: FileScope[]) {
    this.names = componentNames(scopes, 'types')
    this.#taken = new Set(this.names.values())
    this.#tagged = [...this.names.keys()].filter(({ node }) => inherited(node, 'discriminator'))
  }

  /** A name for a type that is not declared under one. */
  reserve(wish: string): string {
    const name = unusedName(allowed(wish), this.#taken)
    this.#taken.add(name)
    return name
  }

  refTo(declaration: Declaration): JsonObject {
    return { $ref: schemaRef(this.names.get(declaration) as string) }
  }

  /** The values that a subtype's discriminating property may have: its own, and those of its own subtypes. */
  tagsOf(declaration: Declaration): { property: string; values: unknown[] } | undefined {
    const property = propertyOf(declaration)
    if (property === undefined || member(declaration.node, 'discriminator')) return undefined
    return { property, values: this.#family(declaration).map(tagOf) }
  }

  /** Where these types are used, and share a discriminator, a value is of the one subtype that it names. */
  choiceAmong(declarations: Declaration[]): JsonObject | undefined {
    const [propertyName, ...others] = new Set(declarations.map(propertyOf))
    const members = [...new Set(declarations.flatMap((declaration) => this.#family(declaration)))]
    if (propertyName === undefined || others.length > 0 || members.length < 2) return undefined
    const mapping = Object.fromEntries(members.map((each) => [String(tagOf(each)), this.refTo(each).$ref]))
    return { anyOf: members.map((each) => this.refTo(each)), discriminator: { propertyName, mapping } }
  }

  /** The subtypes come before the type itself, as they say more. */
  #family(declaration: Declaration): Declaration[] {
    const descends = (other: Declaration): boolean =>
      other !== declaration && lineageOf(other.node).includes(declaration.node)
    return [...this.#tagged.filter((other) => other.node.value instanceof Map && descends(other)), declaration]
  }
}

/** None for a mere second name of a type, which is no subtype. */
function propertyOf({ node }: Declaration): string | undefined {
  const property = node.value instanceof Map ? inherited(node, 'discriminator')?.value : undefined
  return typeof property === 'string' ? property : undefined
}

function tagOf({ name, node }: Declaration): unknown {
  const tag = member(node, 'discriminatorValue')?.value
  return typeof tag === 'object' || tag === undefined ? name : tag
}
