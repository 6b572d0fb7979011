import type { Schema } from '../contract/model.ts'
import type { Schemas } from '../contract/schema/tree.ts'
import { Builder } from './builder.ts'
import { fits, type SampleForm } from './fit.ts'
import { Random, type Seed } from './random.ts'

export interface SampleOptions {
  /** The same seed gives the same value. */
  seed?: Seed
  /** `minimal` has only what is required. `full`, the default, has optional members too, to a small depth. */
  size?: 'minimal' | 'full'
  /** False leaves the contract's examples and defaults aside and picks freely among alternatives. */
  examples?: boolean
}

export interface ValueOptions extends SampleOptions {
  /** A `request` has no `readOnly` members, and a `response` no `writeOnly` ones. */
  form: SampleForm
  /** The name of the field or parameter, which makes text more lifelike. */
  name?: string
  /** A value to start from. What fits is kept, what does not is replaced, and what is required is added. */
  from?: unknown
}

/** A small value that the validator has accepted, or `undefined` if none was found. */
export function sampleValue(schemas: Schemas, schema: Schema, options: ValueOptions): unknown {
  const { form, seed = 0, size = 'full', examples = true, name = '', from } = options
  const plan = { schemas, form, random: new Random(`${seed} ${name}`), full: size === 'full', examples }
  const attempts = [
    { careful: false, from },
    { careful: true, from },
    { careful: true, full: false },
    { careful: true, examples: false },
    { careful: true, examples: false, full: false },
  ]
  for (const { from: given, ...changes } of attempts) {
    const value = new Builder({ ...plan, ...changes }).build(schema, name, given)
    if (fits(schemas, [schema], form, value)) return value
  }
  return undefined
}
