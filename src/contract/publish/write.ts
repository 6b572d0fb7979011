import { yaml } from '../files/yaml.ts'
import { asObject, compact, unlessEmpty } from '../json.ts'
import type { Contract } from '../model.ts'

/** The contract as one OpenAPI 3 document that refers to no other file. */
export function writeContract({ document }: Contract, format: 'yaml' | 'json'): string {
  const components = asObject(document.components)
  const filled = compact({ ...components, schemas: unlessEmpty(asObject(components.schemas)) })
  const whole = compact({ ...document, components: unlessEmpty(filled) })
  // The library quotes whatever YAML 1.1 would take for a date or a flag, so older tools read the same.
  return format === 'json' ? `${JSON.stringify(whole, null, 2)}\n` : yaml().dump(whole, { noRefs: true, lineWidth: -1 })
}
