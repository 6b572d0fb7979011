import type { JsonType, Schema } from '../contract/model.ts'
import { compilePattern, refName, type Schemas } from '../contract/schema/tree.ts'

type Bound = 'Length' | 'Items' | 'Properties' | 'Contains'

/** Schemas that must all hold for one value, with `$ref` and `allOf` spelled out. */
export class Conjunction {
  readonly parts: readonly Schema[]
  readonly #schemas: Schemas

  constructor(schemas: Schemas, declared: readonly Schema[]) {
    const parts = new Set(declared)
    for (const { $ref, allOf } of parts) {
      if ($ref) parts.add(schemas[refName($ref)] ?? {})
      for (const inner of allOf ?? []) parts.add(inner)
    }
    this.parts = [...parts]
    this.#schemas = schemas
  }

  and(...more: Schema[]): Conjunction {
    return new Conjunction(this.#schemas, [...this.parts, ...more])
  }

  /** Every value that the parts give a keyword. */
  all<Keyword extends keyof Schema>(keyword: Keyword): Exclude<Schema[Keyword], undefined>[] {
    return this.parts
      .map((part) => part[keyword])
      .filter((value): value is Exclude<Schema[Keyword], undefined> => value !== undefined)
  }

  least(bound: Bound): number {
    return Math.max(0, ...this.all(`min${bound}`))
  }

  most(bound: Bound): number {
    return Math.min(...this.all(`max${bound}`))
  }

  /** The types that every part allows, the likeliest first. */
  get types(): JsonType[] {
    const lists = this.all('type')
    if (lists.length === 0) return [this.#impliedType()]
    const allows = (list: JsonType[], type: JsonType): boolean =>
      list.includes(type) || (type === 'integer' && list.includes('number'))
    return [...new Set(lists.flat())]
      .filter((type) => lists.every((list) => allows(list, type)))
      .sort((a, b) => Number(a === 'null') - Number(b === 'null'))
  }

  /** The only values that it may have, if it lists them. */
  get choices(): unknown[] | undefined {
    const [first, ...others] = [...this.all('const').map((value) => [value]), ...this.all('enum')]
    const texts = others.map((list) => new Set(list.map((value) => JSON.stringify(value))))
    return first?.filter((value) => texts.every((list) => list.has(JSON.stringify(value))))
  }

  get memberNames(): string[] {
    return [...new Set(this.all('properties').flatMap(Object.keys))]
  }

  /** The schemas of one member, or nothing where a part forbids it. */
  member(name: string): Schema[] | undefined {
    const found = this.parts.flatMap((part) => {
      const own = Object.entries(part.patternProperties ?? {})
        .filter(([pattern]) => compilePattern(pattern).test(name))
        .map(([, schema]) => schema)
      if (part.properties && Object.hasOwn(part.properties, name)) own.push(part.properties[name] as Schema)
      return own.length > 0 ? own : [part.additionalProperties ?? []].flat()
    })
    return allowed(found.length > 0 ? found : this.all('unevaluatedProperties'))
  }

  /** The schemas of the item at one place, or nothing where the array must have ended. */
  item(index: number): Schema[] | undefined {
    const found = this.parts.flatMap((part) => part.prefixItems?.[index] ?? part.items ?? [])
    return allowed(found.length > 0 ? found : this.all('unevaluatedItems'))
  }

  #impliedType(): JsonType {
    const keywords = this.parts.flatMap(Object.keys).join()
    if (/properties|required/i.test(keywords)) return 'object'
    if (/items|contains/i.test(keywords)) return 'array'
    return /imum|multipleOf/.test(keywords) ? 'number' : 'string'
  }
}

function allowed(found: (Schema | false)[]): Schema[] | undefined {
  return found.every((schema) => schema !== false) ? found : undefined
}
