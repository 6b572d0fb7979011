import { describeErrorFormat, errorFormatOf } from '../errors.ts'
import { asList, asObject, type JsonObject } from '../json.ts'
import type { Contract, Operation } from '../model.ts'
import { operationNodes } from '../read/operations.ts'
import type { Reading } from '../read/reading.ts'

const OPTIONAL_CREDENTIALS =
  /\b(auth|authentication|authori[sz]ation|token|log-?in)\W+(is\W+)?optional\b|\boptional(ly)?\W+(auth|authenticat\w+|token|log-?in)\b|\b(if|when)\W+(\w+\W+){0,3}(authenticated|(logged|signed)\W+in)\b/i

/** Gives advice on what a contract that was written for another server often leaves to its code. */
export function adviseOnAdoption(contract: Contract, reading: Reading): void {
  const { report } = reading
  const nodes = new Map(operationNodes(reading).map(({ node }) => [node.operationId, node]))
  const format = errorFormatOf(contract)
  if (format) {
    const remedy =
      'If you have not yet, convert them with `formatError` in the handler module. `specbound init` writes one.'
    const place = [nodes.get(format.operation.id) ?? reading.document, 'responses'] as const
    report.advise('own-error-schema', place, describeErrorFormat(contract, format), remedy)
  }

  const [scheme] = [
    ...contract.operations.flatMap(({ security }) => security.flat().map((need) => need.scheme)),
    ...Object.keys(contract.securitySchemes),
  ]
  for (const operation of contract.operations) {
    const node = nodes.get(operation.id) ?? {}
    if (operation.security.length > 0 || !seemsPersonalised(operation, node, scheme !== undefined)) continue
    const message = `${operation.method} ${operation.path} is public, but its response seems to depend on who is calling.`
    const remedy = `Write \`security: [{}, { ${scheme ?? 'bearerAuth'}: [] }]\`, so that credentials are verified but optional.`
    report.advise('optional-security', [node], message, remedy)
  }
}

/** A write that may be refused with 401, such as a login, has its credentials in its body. */
function seemsPersonalised(operation: Operation, node: JsonObject, hasSchemes: boolean): boolean {
  const { method, responses, summary = '', description = '' } = operation
  const mayBeSent = asList(node.parameters)
    .map(asObject)
    .some(({ name, in: place, required }) => place === 'header' && /^authorization$/i.test(String(name)) && !required)
  const isRefusable = hasSchemes && method === 'GET' && responses.some(({ status }) => status === '401')
  return mayBeSent || isRefusable || OPTIONAL_CREDENTIALS.test(`${summary}. ${description}`)
}
