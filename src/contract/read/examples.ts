import { dereference } from '../document/dereference.ts'
import { asObject, isObject, type JsonObject } from '../json.ts'
import type { Example, Schema } from '../model.ts'
import { setAside } from '../repair/repairing.ts'
import type { Reading } from './reading.ts'

/** The examples of a Media Type, Parameter or Header Object. */
export function readExamples(reading: Reading, node: JsonObject): Example[] {
  if (node.example === undefined && node.examples === undefined) return []
  return examplesIn(reading, node).map(({ name, holder, key }) => ({ name, value: holder[key] }))
}

/** Reads the examples of a JSON body that are written as text, as RAML has them all and OpenAPI often does. */
export function parseExamples(reading: Reading, node: JsonObject, { type, $ref }: Schema): void {
  const target = $ref ? dereference(reading.document, { $ref }) : {}
  if ([target.type].flat().includes('string')) return
  for (const { holder, key } of examplesIn(reading, node)) {
    const text = holder[key]
    // Under a schema that says nothing, "OK" may well be the value itself.
    if (typeof text !== 'string' || !(/^\s*["[{]/.test(text) || type || target.type)) continue
    try {
      holder[key] = JSON.parse(text)
    } catch (error) {
      const message = `This example is not valid JSON, so it is not used: ${(error as Error).message.split('\n')[0]}.`
      reading.report.warn('bad-example', [holder, key], message, 'Check its commas, quotes and brackets.')
      setAside(holder, key)
    }
  }
}

/** Where the value of each example is. */
export function examplesIn(reading: Reading, node: JsonObject): { name: string; holder: JsonObject; key: string }[] {
  if (node.examples !== undefined) repairExamples(reading, node)
  const named = Object.entries(asObject(node.examples)).flatMap(([name, given]) => {
    const holder = dereference(reading.document, given)
    const key = ['dataValue', 'value', 'serializedValue'].find((candidate) => candidate in holder)
    if (!key && 'externalValue' in holder) {
      const message = 'An example with `externalValue` is not fetched, so the mock does not use it.'
      reading.report.warnOnce('unsupported', [holder, 'externalValue'], message, 'Give it a `value`.')
    }
    return key ? { name, holder, key } : []
  })
  return 'example' in node ? [{ name: 'default', holder: node, key: 'example' }, ...named] : named
}

const EXAMPLE_KEYS = /^(\$ref|summary|description|value|dataValue|serializedValue|externalValue|x-.*)$/

/** Each entry of `examples` should wrap its value, but many are the value itself. */
function repairExamples({ report }: Reading, node: JsonObject): void {
  const { examples } = node
  const isWrapped = (example: unknown): boolean =>
    isObject(example) && ('value' in example || Object.keys(example).every((key) => EXAMPLE_KEYS.test(key)))
  if (isObject(examples) && Object.values(examples).every(isWrapped)) return
  const message = '"examples" should map names to `{ value: ... }`. Each entry is read as a value.'
  report.warn('bare-example', [node, 'examples'], message, 'Put each under a name, and then under `value`.')
  const entries = isObject(examples)
    ? Object.entries(examples)
    : [examples].flat().map((each, at) => [`example${at + 1}`, each])
  node.examples = Object.fromEntries(entries.map(([name, each]) => [name, isWrapped(each) ? each : { value: each }]))
}
