import { asObject, mapValues } from '../json.ts'
import type { Schema } from '../model.ts'
import { refName, type Schemas } from '../schema/tree.ts'
import { inheritDiscriminators, mapChildren } from './discriminators.ts'
import { inlineParents } from './inheritance.ts'
import type { Reading } from './reading.ts'
import { readSchema } from './schema.ts'

/** Reads `components.schemas`. No schema in the result includes itself, other than in a property or an item. */
export function readSchemas({ document, report }: Reading): Schemas {
  const nodes = asObject(asObject(document.components).schemas)
  const schemas = mapValues(nodes, (node, name) => readSchema(node, [nodes, name], report))
  mapChildren(schemas)
  inheritDiscriminators(schemas, Object.values(schemas))
  inlineParents(schemas)
  for (const [name] of Object.entries(schemas).filter(([, schema]) => isMadeOfItself(schema, schemas))) {
    // The rest of the contract is still read, so that all its errors are reported.
    schemas[name] = {}
    const message = `The schema "${name}" is defined as itself, so no value could ever be checked against it.`
    const remedy = 'A schema may refer to itself only inside a property or an item.'
    report.error('ref-loop', [asObject(nodes[name])], message, remedy)
  }
  return schemas
}

function isMadeOfItself(start: Schema, schemas: Schemas): boolean {
  const partsOf = (schema: Schema): Schema[] =>
    [schema.$ref && schemas[refName(schema.$ref)], schema.allOf, schema.anyOf, schema.oneOf, schema.not, schema.if]
      .flat()
      .filter((part) => typeof part === 'object')
  const parts = new Set(partsOf(start))
  for (const part of parts) for (const inner of partsOf(part)) parts.add(inner)
  return parts.has(start)
}
