// A parent with a discriminator stands for the schemas that extend it. The validator checks only the parent, but
// a client reads and writes the children.
import type { Schema } from '../../contract/model.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { tagged } from './cases.ts'

/** The schemas that a value may be read as, each by the value of the discriminator. */
export function childrenOf(shape: Shape): Map<string, Schema> {
  const branches = shape.unions.filter(({ key }) => Array.isArray(key)).flatMap((union) => union.branches)
  const children = new Map<string, Schema>()
  for (const { certain, unions } of [shape, ...branches.map((branch) => shapeOf(shape.schemas, branch))]) {
    for (const { discriminator } of certain) {
      const own = unions.find(({ key }) => key === discriminator)?.branches ?? []
      for (const [tag, $ref] of Object.entries(discriminator?.mapping ?? {})) {
        if (!discriminator || !own.some((branch) => branch.$ref === $ref)) continue
        // A child that fixes the value itself goes by that, where the mapping only has its name.
        const isFixed = shapeOf(shape.schemas, { $ref }).common.member(discriminator.propertyName).choices
        children.set(tag, isFixed ? { $ref } : { allOf: [{ $ref }, tagged(discriminator.propertyName, tag)] })
      }
    }
  }
  return children
}
