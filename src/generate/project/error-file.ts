import { type ErrorFact, type ErrorPlan, planError } from '../../contract/error-plan.ts'
import { errorFormatOf, errorMediaByStatus } from '../../contract/errors.ts'
import type { Contract, Media } from '../../contract/model.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { indent, key, quoted } from '../code.ts'

const FACTS: Record<ErrorFact, string> = {
  message: 'problem.message',
  title: 'problem.title',
  status: 'status',
  statusText: 'String(status)',
  code: "problem.type.split(':').at(-1)",
  field: "''",
  requestId: 'request.requestId',
  path: "request.url.split('?')[0]",
  now: 'new Date().toISOString()',
}
const OF_A_VIOLATION = { ...FACTS, message: 'each.message', field: 'each.field' }

const VIOLATIONS = `
/** What is wrong with the request, or else the error as a whole. */
function violationsOf({ errors, message }: Problem): { field: string; message: string }[] {
  if (!errors) return [{ field: '', message }]
  return errors.map((error) => {
    const field = error.pointer.slice(1).replaceAll('/', '.') || error.in
    return { field, message: \`\${field} \${error.detail}\` }
  })
}
`

/** A module with a `formatError` for the contract's own error schemas, if it has any. */
export function errorFile(contract: Contract): string | undefined {
  const format = errorFormatOf(contract)
  if (!format) return undefined
  const replyFor = (media: Media | undefined): string => {
    if (!media) return 'return undefined'
    return `return ${objectOf(['status', `body: ${codeOf(planError(shapeOf(contract.schemas, media.schema)), FACTS)}`])}`
  }
  const usual = replyFor(format.isGeneral ? format.media : undefined)
  const exceptions = [...errorMediaByStatus(contract)]
    .map(([status, media]) => [status, replyFor(media)] as const)
    .filter(([, reply]) => reply !== usual)
    .map(([status, reply]) => `if (status === ${status}) {\n${indent(reply)}\n}`)
  const status =
    format.invalidStatus === 422 ? 'problem.status === 400 && problem.errors ? 422 : problem.status' : 'problem.status'
  const body = [`const status = ${status}`, ...exceptions, usual].join('\n')
  const lists = body.includes('violationsOf(')
  return `import type { FormatError${lists ? ', Problem' : ''} } from 'specbound'

// Every error passes here, the server's own refusals included. Return undefined to send a problem document.
// The fields were filled in by their names in the contract, so check that each says what your clients expect.
export const formatError: FormatError = (problem${body.includes('request.') ? ', request' : ''}) => {
${indent(body)}
}
${lists ? VIOLATIONS : ''}`
}

function objectOf(fields: string[]): string {
  const line = `{ ${fields.join(', ')} }`
  if (fields.length === 0) return '{}'
  return line.length <= 80 && !line.includes('\n')
    ? line
    : `{\n${indent(fields.map((each) => `${each},`).join('\n'))}\n}`
}

function codeOf(plan: ErrorPlan, facts: Record<ErrorFact, string>): string {
  if ('fact' in plan) return facts[plan.fact]
  if ('fields' in plan) return objectOf(plan.fields.map(([name, own]) => `${key(name)}: ${codeOf(own, facts)}`))
  if ('constant' in plan) {
    const cases = Object.entries(plan.byStatus ?? {}).map(([status, value]) => `${status}: ${constantOf(value)}`)
    const fallback = constantOf(plan.constant)
    return cases.length > 0 ? `(${objectOf(cases)} as Record<number, unknown>)[status] ?? ${fallback}` : fallback
  }
  const item = codeOf('each' in plan ? plan.each : plan.byField, OF_A_VIOLATION)
  if ('byField' in plan)
    return `Object.fromEntries(violationsOf(problem).map((each) => [each.field || 'request', ${item}]))`
  if (facts === OF_A_VIOLATION) return `[${item}]`
  return `violationsOf(problem).map((each) => ${item.startsWith('{') ? `(${item})` : item})`
}

function constantOf(value: unknown): string {
  return typeof value === 'string' ? quoted(value) : (JSON.stringify(value) ?? 'null')
}
