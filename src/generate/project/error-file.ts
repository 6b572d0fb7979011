import { type ErrorFact, type ErrorPlan, planError } from '../../contract/error-plan.ts'
import {
  errorFormatOf,
  errorMediaByStatus,
  errorMediaOf,
  errorResponses,
  ownErrorMedia,
} from '../../contract/errors.ts'
import { PROBLEM_TYPE } from '../../contract/media-type.ts'
import type { Contract, Media } from '../../contract/model.ts'
import { responseFor } from '../../contract/operations.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { indent, key, quoted } from '../code.ts'

const FACTS: Record<ErrorFact, string> = {
  message: 'problem.message',
  title: 'problem.title',
  status: 'status',
  statusText: 'String(status)',
  code: "problem.type.split(':').at(-1)",
  type: 'problem.type',
  field: "''",
  requestId: 'request.requestId',
  path: "request.url.split('?')[0]",
  now: 'new Date().toISOString()',
}
const OF_A_VIOLATION = { ...FACTS, message: 'each.message', field: 'each.field' }

/** Those that the server may give itself. */
const STATUSES = [400, 401, 403, 404, 406, 408, 409, 412, 413, 415, 416, 422, 428, 429, 500, 501, 503]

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
  const byStatus = new Map([...errorMediaByStatus(contract)].map(([status, media]) => [status, replyFor(media)]))
  const exceptions = [
    ...operationCases(contract, replyFor, (status) => byStatus.get(status) ?? usual),
    ...[...byStatus].filter(([, reply]) => reply !== usual).map(([status, reply]) => [`status === ${status}`, reply]),
  ].map(([condition, reply = '']) => `if (${condition}) {\n${indent(reply)}\n}`)
  const status =
    format.invalidStatus === 422 ? 'problem.status === 400 && problem.errors ? 422 : problem.status' : 'problem.status'
  const body = [`const status = ${status}`, ...exceptions, usual].join('\n')
  const lists = body.includes('violationsOf(')
  return `import type { FormatError${lists ? ', Problem' : ''} } from 'specbound'

// Every error passes through here, including validation and authentication errors. Return undefined to send a problem document.
// The fields were filled in by their names in the contract, so check that each says what your clients expect.
export const formatError: FormatError = (problem${body.includes('request.') ? ', request' : ''}) => {
${indent(body)}
}
${lists ? VIOLATIONS : ''}`
}

/** The condition and the reply for the operations whose errors differ from the rest. Those that are alike share one. */
function operationCases(
  contract: Contract,
  replyFor: (media: Media | undefined) => string,
  usualFor: (status: number) => string,
): [condition: string, reply: string][] {
  const cases = new Map<string, { ids: string[]; statuses: number[]; reply: string }>()
  for (const operation of contract.operations) {
    for (const response of errorResponses(operation)) {
      const media = ownErrorMedia(contract, response)
      if (!media && errorMediaOf(response)?.type !== PROBLEM_TYPE) continue
      const reply = replyFor(media)
      const covered = /^\d+$/.test(response.status) ? [Number(response.status)] : STATUSES
      const statuses = covered.filter((each) => responseFor(operation, each) === response && usualFor(each) !== reply)
      const name = `${statuses} ${reply}`
      if (statuses.length > 0 && !cases.get(name)?.ids.push(operation.id))
        cases.set(name, { ids: [operation.id], statuses, reply })
    }
  }
  const oneOf = (value: string, list: string[]): string =>
    list.length === 1 ? `${value} === ${list[0]}` : `[${list.join(', ')}].includes(${value})`
  return [...cases.values()].map(({ ids, statuses, reply }) => [
    `${oneOf('status', statuses.map(String))} && ${oneOf('String(request.operationId)', ids.map(quoted))}`,
    reply,
  ])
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
  if ('fields' in plan)
    return objectOf(
      plan.fields.map(([name, own]) => `${key(name)}: ${codeOf(own, facts)}`.replace(/^status: status$/, 'status')),
    )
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
