import { type Report, suggest } from '../findings.ts'
import type { JsonObject } from '../json.ts'
import type { Schema } from '../model.ts'
import { resourcesOf } from '../resources/infer.ts'
import type { Described } from '../resources/model.ts'
import { pathKey } from '../resources/paths.ts'

// Other tools use these names too, so a value that does not fit is a warning and never an error.
const MESSAGE = 'x-pattern-message'
const REFERENCE = 'x-reference'

/** The schemas whose `x-reference` names a collection. They are checked once the operations are known. */
const referring = new WeakMap<Report, Set<JsonObject>>()

/** Copies a schema's `x-pattern-message` and `x-reference` into the model. */
export function addFieldHints(schema: Schema, node: JsonObject, report: Report): void {
  const { [MESSAGE]: message, [REFERENCE]: reference } = node
  if (typeof message === 'string' && message.trim() && schema.pattern !== undefined) schema[MESSAGE] = message.trim()
  else if (message !== undefined) {
    const remedy = `Write it as text in the same schema as \`pattern\`, like \`${MESSAGE}: must be five digits\`.`
    report.warn('ignored-hint', [node, MESSAGE], `This "${MESSAGE}" has NO effect.`, remedy)
  }
  if (reference === false) schema[REFERENCE] = false
  else if (typeof reference === 'string' && reference.startsWith('/')) {
    schema[REFERENCE] = reference
    referring.set(report, (referring.get(report) ?? new Set<JsonObject>()).add(node))
  } else if (reference !== undefined) {
    const remedy = `Write the path of a collection, like \`${REFERENCE}: /users\`, or \`false\`.`
    report.warn('ignored-hint', [node, REFERENCE], `This "${REFERENCE}" has NO effect.`, remedy)
  }
}

export function checkReferenceHints(report: Report, contract: Described): void {
  const nodes = referring.get(report)
  if (!nodes || report.findings.some(({ severity }) => severity === 'error')) return
  const paths = resourcesOf(contract).resources.flatMap(({ read, collectionPath }) => (read ? collectionPath : []))
  for (const node of nodes) {
    const stated = String(node[REFERENCE])
    if (paths.some((path) => pathKey(path) === pathKey(stated))) continue
    const message = `"${stated}" is not a collection whose items can be read, so this "${REFERENCE}" has NO effect.`
    const remedy = `${suggest(stated, paths)}For \`GET /users/{id}\`, write \`/users\`.`
    report.warn('ignored-hint', [node, REFERENCE], message, remedy)
  }
}
