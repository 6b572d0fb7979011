import { unusedName } from '../contract/document/operation-id.ts'
import type { Schema } from '../contract/model.ts'
import type { Schemas } from '../contract/schema/tree.ts'
import { atom, block, comment, identifier, indent, literal, member, print, type Type } from './code.ts'
import { schemaType, type TypeForm } from './schema-type.ts'

/** The form whose type another form shares, where the two come out the same. */
const LIKE: Partial<Record<TypeForm, TypeForm>> = {
  Input: 'Output',
  Received: 'Input',
  Reply: 'Output',
  Changes: 'Received',
  Merged: 'Received',
}
const FORMS: readonly TypeForm[] = ['Input', 'Received', 'Reply', 'Patch', 'Changes', 'Merged']

/** The names that a module has apart from its schemas. */
export interface ModuleNames {
  /** A schema with one of these names is exported with `Schema` after it. */
  exported: readonly string[]
  /** A schema with one of these names keeps it, but has another within the module, so as not to hide this one. */
  used: readonly string[]
}

/** The types of one generated module: `Product` for each named schema, with its other forms as `Product.Input`. */
export class NamedTypes {
  readonly #schemas: Schemas
  readonly #identifiers: Map<string, string>
  readonly #used: Set<string>
  /** By form, the schemas that need a declaration in it. */
  readonly #wanted = new Map(FORMS.map((form) => [form, new Set<string>()]))
  readonly #distinct = new Map<TypeForm, Set<string>>()

  /** Every schema is declared in `forms`, and in others where it is used in them. */
  constructor(schemas: Schemas, forms: readonly TypeForm[], { exported, used }: ModuleNames) {
    this.#schemas = schemas
    this.#identifiers = identifiersFor(Object.keys(schemas), ['Schemas', ...exported])
    this.#used = new Set([...used, ...FORMS])
    for (const form of forms) this.#wanted.set(form, new Set(Object.keys(schemas)))
  }

  of(schema: Schema, form: TypeForm): Type {
    return schemaType(schema, { schemas: this.#schemas, form, refer: (name, inner) => this.#refer(name, inner) })
  }

  /** Call it last, when it is known which forms are in use. */
  declarations(): string[] {
    // Backwards, since declaring one form can ask for more schemas in that form and in those before it.
    const forms = new Map(FORMS.toReversed().map((form) => [form, this.#declareAll(form)]))
    const declarations = [...this.#identifiers].map(([name, id]) => {
      const schema = this.#schemas[name] ?? {}
      const local = this.#localName(name)
      const others = FORMS.flatMap((form) => forms.get(form)?.get(name) ?? [])
      const modifier = local === id ? 'export ' : ''
      return [
        `${comment(schema)}${modifier}type ${local} = ${print(this.of(schema, 'Output'))}`,
        `${modifier}declare namespace ${local} {\n${indent(others.join('\n'))}\n}`,
        ...(local === id ? [] : [`export type { ${local} as ${id} }`]),
      ].join('\n')
    })
    const index = block([...this.#identifiers.keys()].map((name) => member(name, atom(this.#localName(name)))))
    return [...declarations, `/** The schemas, by their names in the contract. */\nexport type Schemas = ${index}`]
  }

  #declareAll(form: TypeForm): Map<string, string> {
    const declared = new Map<string, string>()
    for (const name of this.#wanted.get(form) ?? []) {
      const isOwn = this.#ownerOf(name, form) === form
      const type = isOwn ? print(this.of(this.#schemas[name] ?? {}, form)) : this.#refer(name, form)
      declared.set(name, `export type ${form} = ${type}`)
    }
    return declared
  }

  #localName(name: string): string {
    const id = this.#identifiers.get(name) ?? 'unknown'
    return this.#used.has(id) ? `${id}$` : id
  }

  #refer(name: string, form: TypeForm): string {
    const owner = this.#ownerOf(name, form)
    this.#wanted.get(owner)?.add(name)
    return `${this.#localName(name)}${owner === 'Output' ? '' : `.${owner}`}`
  }

  /** The form in which a type is written out, which may be one that it shares. */
  #ownerOf(name: string, form: TypeForm): TypeForm {
    const like = LIKE[form]
    return !like || this.#differing(form, like).has(name) ? form : this.#ownerOf(name, like)
  }

  /** The schemas that read differently in two forms, themselves or through a schema that they use. */
  #differing(form: TypeForm, like: TypeForm): Set<string> {
    const known = this.#distinct.get(form)
    if (known) return known
    const differing = new Set<string>()
    const users = new Map([...this.#identifiers.keys()].map((name) => [name, new Set<string>()]))
    for (const [name, schema] of Object.entries(this.#schemas)) {
      const refer = (used: string): string => {
        users.get(used)?.add(name)
        return literal([used])
      }
      const [one, other] = [form, like].map((each) =>
        print(schemaType(schema, { schemas: this.#schemas, form: each, refer })),
      )
      if (one !== other) differing.add(name)
    }
    for (const name of differing) for (const user of users.get(name) ?? []) differing.add(user)
    this.#distinct.set(form, differing)
    return differing
  }
}

/** A name that is an identifier already keeps it, whichever other names come out the same. */
function identifiersFor(names: string[], reserved: string[]): Map<string, string> {
  const keeps = (name: string): boolean => identifier(name) === name && !reserved.includes(name)
  const taken = new Set([...reserved, ...names.filter(keeps)])
  const chosen = new Map<string, string>()
  for (const name of names.filter((each) => !keeps(each)).sort()) {
    const wish = identifier(name)
    const id = unusedName(reserved.includes(wish) ? `${wish}Schema` : wish, taken)
    taken.add(id)
    chosen.set(name, id)
  }
  return new Map(names.map((name) => [name, chosen.get(name) ?? name]))
}
