import { asObject } from '../json.ts'
import type { Schema } from '../model.ts'
import type { Form } from './forms.ts'
import type { Shape } from './shape.ts'
import type { Schemas } from './tree.ts'
import { validatorFor } from './validator.ts'

/** The shape of one value, with only the branches of unions and conditions that it takes. */
export function shapeTaken(schemas: Schemas, shape: Shape, value: unknown, form: Form): Shape {
  const fits = (schema: Schema): boolean => validatorFor(schemas, schema, form)(value).length === 0
  return shape.narrow((branch) => {
    for (const { if: test, then, else: otherwise, discriminator, oneOf, anyOf, dependentSchemas = {} } of shape.all) {
      if (branch === then || branch === otherwise) return !!test && fits(test) === (branch === then)
      const trigger = Object.keys(dependentSchemas).find((name) => dependentSchemas[name] === branch)
      if (trigger !== undefined) return Object.hasOwn(asObject(value), trigger)
      if (!discriminator || (oneOf ?? anyOf)?.includes(branch) === false) continue
      const tag = String(asObject(value)[discriminator.propertyName])
      if (branch.$ref && Object.hasOwn(discriminator.mapping, tag)) return discriminator.mapping[tag] === branch.$ref
    }
    return fits(branch)
  })
}
