import type { Schema } from '../../contract/model.ts'
import type { Form } from '../../contract/schema/forms.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import type { Schemas } from '../../contract/schema/tree.ts'
import { accepts } from '../../contract/schema/validator.ts'
import type { Code, Example } from '../change.ts'
import { Examples } from './examples.ts'
import { type FieldChange, fieldChanges } from './fields.ts'
import { findGaps } from './gaps.ts'
import type { Mode } from './obligations.ts'
import { Prover } from './prover.ts'
import { keywordsOf, Sameness } from './sameness.ts'
import { Space } from './space.ts'
import { wordGap } from './wording.ts'

export type SchemaChange = FieldChange & { example?: Example }

/** How a schema's values are used. */
export interface Use {
  /** Whether the client, which knows only the old contract, writes them. Otherwise it reads them. */
  fromClient: boolean
  form: Form
  /** Whether scalars travel as text, as in a URL, a header, a form or XML. */
  text: boolean
  xml?: boolean
}

/** One schema of one contract. */
interface Side {
  schemas: Schemas
  schema: Schema
  formed: Schema
}

/** Compares schemas of an old contract with schemas of a new one, by the values that they allow. */
export class SchemaComparer {
  readonly #old: Schemas
  readonly #new: Schemas
  readonly #sameness: Sameness
  readonly #space = new Space()
  readonly #prover = new Prover(this.#space)
  readonly #examples = new Examples(this.#space, this.#prover)
  readonly #known = new Map<string, SchemaChange[]>()

  constructor(old: Schemas, next: Schemas) {
    this.#old = old
    this.#new = next
    this.#sameness = new Sameness(old, next)
  }

  compare(old: Schema, next: Schema, use: Use): SchemaChange[] {
    if (this.#sameness.same(old, next)) return []
    const isNamed = [old, next].every((schema) => schema.$ref && keywordsOf(schema).length === 1)
    if (!isNamed) return this.#compare(old, next, use)
    const key = JSON.stringify([old.$ref, next.$ref, use])
    if (!this.#known.has(key)) this.#known.set(key, this.#compare(old, next, use))
    return this.#known.get(key) as SchemaChange[]
  }

  #compare(oldSchema: Schema, newSchema: Schema, use: Use): SchemaChange[] {
    const { fromClient, form, xml = false } = use
    const travel = { fromClient, leftOut: form === 'response' ? 'writeOnly' : 'readOnly', xml } as const
    const walked = fieldChanges(this.#sameness, shapeOf(this.#old, oldSchema), shapeOf(this.#new, newSchema), travel)
    const children = walked.children.filter((child) => !this.#sameness.same(child.old, child.new))
    const byValues = [{ old: oldSchema, new: newSchema, pointer: '' }, ...children].flatMap((each) =>
      this.#byValues(each.old, each.new, use).map((change) => ({ ...change, pointer: each.pointer + change.pointer })),
    )

    const isExplained = ({ code, pointer }: FieldChange, others: FieldChange[]): boolean =>
      others.some((other) => other.pointer === pointer && other.code.split('-')[0] === code.split('-')[0])
    const breaks = byValues.filter(({ level }) => level !== 'compatible')
    const fields = walked.changes.filter((change) => !isExplained(change, breaks))
    const harmless = byValues.filter(
      (change) =>
        change.level === 'compatible' &&
        !(change.code.startsWith('field-') && isExplained(change, [...breaks, ...fields])),
    )
    return distinct([...breaks, ...fields, ...harmless])
  }

  /** The changes in which values are valid. */
  #byValues(oldSchema: Schema, newSchema: Schema, use: Use): SchemaChange[] {
    const { fromClient, form } = use
    const sideOf = (schemas: Schemas, schema: Schema): Side => ({
      schemas,
      schema,
      formed: this.#space.formed(schemas, schema, form),
    })
    const [old, next] = [sideOf(this.#old, oldSchema), sideOf(this.#new, newSchema)]
    const [sender, receiver] = fromClient ? [old, next] : [next, old]
    const undecided = (code: Code, message: string): SchemaChange[] => [
      { level: 'possibly-breaking', code, message, pointer: '', old: [oldSchema], new: [newSchema] },
    ]
    const breaks = this.#prover.withinLimits(() => {
      const isImpossible = !fromClient && this.#isEmpty(next) && !this.#isEmpty(old)
      return isImpossible
        ? undecided('no-valid-value', 'No value is valid under the new schema.')
        : this.#breaks(sender, receiver, use)
    })
    return [
      ...(breaks ?? undecided('too-complex', 'The schema changed, and is too complex to compare.')),
      ...(this.#prover.withinLimits(() => this.#harmless(receiver, sender, !fromClient)) ?? []),
    ]
  }

  #isEmpty({ formed }: Side): boolean {
    return this.#prover.cases.of([formed]).every((each) => this.#prover.isEmpty(each))
  }

  #gaps(sender: Side, receiver: Side, mode: Mode): ReturnType<typeof findGaps> {
    return findGaps(this.#prover, { sent: this.#prover.cases.of([sender.formed]), accepted: [receiver.formed], mode })
  }

  /** What the sender may send and the receiver may refuse. Only an example makes that certain. */
  #breaks(sender: Side, receiver: Side, { fromClient, form, text }: Use): SchemaChange[] {
    const isConfirmed = (value: unknown): boolean =>
      accepts(sender.schemas, sender.schema, form, value) && !accepts(receiver.schemas, receiver.schema, form, value)
    const changes = new Map<string, SchemaChange>()
    for (const found of this.#gaps(sender, receiver, {
      declaredOnly: fromClient,
      text,
      sender: fromClient ? 'old' : 'new',
    })) {
      const worded = wordGap(this.#prover.cases, found, fromClient)
      if (changes.get(keyOf(worded))?.example) continue
      const shown = this.#examples.find(found, isConfirmed)
      const example: Example | undefined = shown && { ...shown, acceptedBy: fromClient ? 'old' : 'new' }
      changes.set(keyOf(worded), { ...worded, level: example ? 'breaking' : 'possibly-breaking', example })
    }
    // That a field is gone is said once, although it was both required and typed.
    const all = [...changes.values()]
    const isRepeat = (change: SchemaChange, index: number): boolean =>
      (change.code === 'field-added' || change.code === 'field-removed') &&
      all.slice(0, index).some(({ code, pointer }) => code.startsWith('field-') && pointer === change.pointer)
    return all.filter((change, index) => !isRepeat(change, index))
  }

  /** The gaps in the other direction, which break nothing and belong in a changelog. */
  #harmless(sender: Side, receiver: Side, senderIsOld: boolean): SchemaChange[] {
    const gaps = this.#gaps(sender, receiver, { declaredOnly: true, text: false })
    const worded = gaps.map((found) => wordGap(this.#prover.cases, found, senderIsOld))
    // `fieldChanges` lists the fields that come and go.
    const others = worded.filter(({ code }) => code !== 'field-added' && code !== 'field-removed')
    return others.map((change) => ({ ...change, level: 'compatible' }))
  }
}

function keyOf({ pointer, message }: Pick<SchemaChange, 'pointer' | 'message'>): string {
  return `${pointer} ${message}`
}

/** The first of those that say the same. */
function distinct(changes: SchemaChange[]): SchemaChange[] {
  const first = new Map<string, SchemaChange>()
  for (const change of changes) if (!first.has(keyOf(change))) first.set(keyOf(change), change)
  return [...first.values()]
}
