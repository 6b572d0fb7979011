import type { Place } from '../findings.ts'
import { asList, asObject, type JsonObject } from '../json.ts'
import { essenceOf, kindOf, MERGE_PATCH_TYPE } from '../media-type.ts'
import type { Contract, Schema } from '../model.ts'
import { inheritDiscriminators } from '../read/discriminators.ts'
import { examplesIn } from '../read/examples.ts'
import type { Reading } from '../read/reading.ts'
import { readSchema } from '../read/schema.ts'
import type { Form } from '../schema/forms.ts'
import { validatorFor } from '../schema/validator.ts'
import { type Found, nodesOf } from './nodes.ts'

const FAULTS_SHOWN = 3

interface Sample {
  /** What to call it in a message. */
  what: string
  value: unknown
  place: Place
}

/** Checks each example and default against its schema. That compiles validators, so start-up does not do it. */
export function checkExamples(contract: Contract, reading: Reading): void {
  const { document, report } = reading
  for (const found of nodesOf(document)) {
    const samples = samplesOf(reading, found)
    if (samples.length === 0) continue
    const schema = schemaOf(contract, reading, found)
    for (const { what, value, place } of samples) {
      const faults = faultsOf(contract, schema, value, formsOf(found))
      if (faults.length === 0) continue
      const more = faults.length > FAULTS_SHOWN ? `; and ${faults.length - FAULTS_SHOWN} more` : ''
      const message = `${what} does not match its schema: ${faults.slice(0, FAULTS_SHOWN).join('; ')}${more}.`
      const code = place[1] === 'default' ? 'bad-default' : 'bad-example'
      report.warn(code, place, message, 'Fix the example or the schema.')
    }
  }
}

function schemaOf({ schemas }: Contract, { report }: Reading, { node, kind, path }: Found): Schema {
  const named = path.length === 3 && path[1] === 'schemas' ? schemas[path[2] as string] : undefined
  if (named) return named
  const schema = readSchema(kind === 'schema' ? node : node.schema, [node], report)
  inheritDiscriminators(schemas, [schema])
  return schema
}

function samplesOf(reading: Reading, { node, kind, path }: Found): Sample[] {
  const own = (key: string): Sample[] =>
    key in node ? [{ what: `This ${key}`, value: node[key], place: [node, key] }] : []
  if (kind === 'schema') {
    const list = asList(node.examples)
    const listed = list.map((value, at): Sample => ({ what: 'This example', value, place: [list, at] }))
    return [...own('default'), ...own('example'), ...listed]
  }
  if ((kind !== 'media' && kind !== 'parameter') || node.schema === undefined) return []
  // An example of XML, a form or a list in a URL is usually given as it is sent, not as data.
  const takesText = kind === 'media' ? ['json', 'hal'].includes(kindOf(essenceOf(path.at(-1) ?? ''))) : isScalar(node)
  return examplesIn(reading, node)
    .filter(({ holder, key }) => key !== 'serializedValue' && (takesText || typeof holder[key] !== 'string'))
    .map(({ name, holder, key }) => ({
      what: holder === node ? 'This example' : `The example "${name}"`,
      value: holder[key],
      place: [holder, key],
    }))
}

function isScalar(parameter: JsonObject): boolean {
  return ['string', 'integer', 'number', 'boolean'].includes(String(asObject(parameter.schema).type))
}

/** A schema's own example may be of a request or of a response. */
function formsOf({ kind, path }: Found): Form[] {
  if (kind === 'schema') return ['response', 'request']
  if (path.includes('responses')) return ['response']
  return essenceOf(path.at(-1) ?? '') === MERGE_PATCH_TYPE ? ['patch'] : ['request']
}

function faultsOf({ schemas }: Contract, schema: Schema, value: unknown, [form, ...others]: Form[]): string[] {
  const faults = form ? validatorFor(schemas, schema, form)(value) : []
  if (faults.length > 0 && others.some((other) => validatorFor(schemas, schema, other)(value).length === 0)) return []
  return faults.map(({ pointer, detail }) => `${pointer || 'it'} ${detail}`)
}
