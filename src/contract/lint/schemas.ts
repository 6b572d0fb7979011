import { suggest } from '../findings.ts'
import { asList, asObject, type JsonObject } from '../json.ts'
import type { Contract } from '../model.ts'
import type { Reading } from '../read/reading.ts'
import { readSchema } from '../read/schema.ts'
import { shapeOf } from '../schema/shape.ts'
import { refName } from '../schema/tree.ts'
import { nodesOf } from './nodes.ts'

const BOUNDS = [
  ['minimum', 'maximum'],
  ['minLength', 'maxLength'],
  ['minItems', 'maxItems'],
  ['minProperties', 'maxProperties'],
] as const

/** Finds schemas that no value can fit, and those that nothing uses. */
export function checkSchemas(contract: Contract, reading: Reading): void {
  const { document, report } = reading
  const used = new Set<string>()
  for (const { node, kind, path } of nodesOf(document)) {
    if (kind !== 'schema') continue
    checkBounds(node, reading)
    checkRequired(node, reading)
    checkUnevaluated(contract, node, reading)
    const owner = path[1] === 'schemas' ? path[2] : undefined
    if (typeof node.$ref === 'string' && refName(node.$ref) !== owner) used.add(refName(node.$ref))
  }
  const { operations, schemas } = contract
  for (const { discriminator } of Object.values(schemas)) {
    for (const ref of Object.values(discriminator?.mapping ?? {})) used.add(refName(ref))
  }
  const nodes = asObject(asObject(document.components).schemas)
  for (const name of operations.length > 0 ? Object.keys(nodes).filter((each) => !used.has(each)) : []) {
    const message = `Nothing refers to the schema "${name}".`
    report.advise('unused-schema', [asObject(nodes[name])], message, 'Use it, or remove it.')
  }
}

function checkBounds(schema: JsonObject, { report }: Reading): void {
  for (const [least, most] of BOUNDS.filter(([low, high]) => Number(schema[low]) > Number(schema[high]))) {
    const message = `"${least}" is greater than "${most}", so no value is valid.`
    report.warn('impossible-schema', [schema, least], message, 'Correct one of them.')
  }
}

/** The validator loses count of what has been evaluated in these cases of the JSON Schema Test Suite. */
function checkUnevaluated({ schemas }: Contract, node: JsonObject, { report }: Reading): void {
  const keywords = ['unevaluatedItems', 'unevaluatedProperties'].filter((each) => (node[each] ?? true) !== true)
  if (keywords.length === 0) return
  const { all } = shapeOf(schemas, readSchema(node, [node], report))
  const lacksThen = all.some((part) => part.if && !part.then)
  for (const keyword of keywords) {
    const ofItems = keyword === 'unevaluatedItems'
    const isConditional = all.some((part) => part.anyOf || part.oneOf) && all.some((part) => part.items)
    const beside = lacksThen
      ? 'an "if" with no "then"'
      : !ofItems
        ? undefined
        : all.some((part) => part.contains)
          ? '"contains"'
          : isConditional
            ? 'a union that has "items"'
            : undefined
    if (!beside) continue
    const remedy = `Use "${ofItems ? 'items' : 'additionalProperties'}" instead.`
    report.warn('unsupported', [node, keyword], `"${keyword}" is NOT checked exactly beside ${beside}.`, remedy)
  }
}

function checkRequired(schema: JsonObject, { report }: Reading): void {
  const declared = Object.keys(asObject(schema.properties))
  const required = asList(schema.required).map(String)
  for (const name of required.filter((each) => !declared.includes(each))) {
    const guess = suggest(
      name,
      declared.filter((each) => !required.includes(each)),
    )
    const remedy = `${guess}Add it to \`properties\`, or take it out of \`required\`.`
    if (schema.additionalProperties === false && !schema.patternProperties) {
      report.warn(
        'impossible-schema',
        [schema, 'required'],
        `"${name}" is required but not allowed, so no value is valid.`,
        remedy,
      )
    } else if (guess && !schema.allOf && !schema.$ref) {
      report.warn('undeclared-property', [schema, 'required'], `"${name}" is required, but is not a property.`, remedy)
    }
  }
}
