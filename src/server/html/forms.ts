import { asObject } from '../../contract/json.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { hasHeader } from '../../contract/operations.ts'
import { templateNames } from '../../contract/path-template.ts'
import { type Draft, defaultsOf, draftOf, editable } from '../../media/html/drafts.ts'
import { type FormPlan, type Location, planAddress, planForm } from '../../media/html/fields.ts'
import type { FormView } from '../../media/html/form.ts'
import { operationLabel } from '../../media/html/labels.ts'
import { writeJson } from '../../media/json.ts'
import { readPairs, unescapePath } from '../../media/pairs.ts'
import { writeParameter } from '../../media/write-parameter.ts'
import { withQuery } from './addresses.ts'
import { queryOf, type Submission, TAG, WAS } from './submission.ts'

/** Where a form is sent, where it was found, and in which turn. */
export interface Target {
  operation: Operation
  href: string
  from: string | undefined
  turn: string | undefined
}

/** The resource that an action changes. */
export interface Subject {
  data: unknown
  tag: string | undefined
}

export function draftFor({ sections }: FormPlan, values: Partial<Record<Location, unknown>> = {}): Draft {
  return Object.fromEntries(sections.map((each) => [each.key, draftOf(each, values[each.key] ?? defaultsOf(each))]))
}

/** An action's form before anything is typed. One that changes its subject starts from the subject's values. */
export function freshForm(contract: Contract, target: Target, subject?: Subject): FormView {
  const plan = planForm(contract, target.operation, subject?.tag !== undefined)
  const body = plan.sections.find(({ key }) => key === 'body')
  const fits = body && (body.control === 'group' || (target.operation.method === 'PUT' && body.control !== 'file'))
  const was = subject && fits ? editable(body, subject.data) : undefined
  const draft = draftFor(plan, { body: was })
  return sentForm(target, { plan, draft, tag: subject?.tag, was: was === undefined ? undefined : writeJson(was) })
}

export function sentForm(
  { operation, href, from, turn }: Target,
  { plan, draft, tag, was, search }: Submission,
): FormView {
  const given = readPairs(href.split('?')[1] ?? '', '&')
  const sections = plan.sections.map((section) =>
    section.key === 'query' ? { ...section, members: section.members.filter(({ key }) => !given.has(key)) } : section,
  )
  const _turn = hasHeader(operation, 'idempotency-key') ? turn : undefined
  return {
    id: encodeURIComponent(operation.id),
    plan: { ...plan, sections },
    method: 'post',
    address: withQuery(href, { _form: operation.id, _from: from, _turn }),
    hidden: { [TAG]: tag, [WAS]: was },
    draft,
    search,
    submit: was !== undefined && operation.method !== 'DELETE' ? 'Save' : operationLabel(operation),
  }
}

/** What a form asks for in order to read a resource, or to fill in the address of a link that is a template. */
export function planQuestion(contract: Contract, operation: Operation, template: string | undefined): FormPlan {
  if (template === undefined) return planForm(contract, operation)
  const open = templateNames(template.replace(/\{([?&])/, '{')).flatMap((names) => names.split(','))
  const inQuery = template.match(/\{[?&](.*)\}/)?.[1]?.split(',') ?? []
  return planAddress(contract, operation, [...open, ...inQuery].map(unescapePath))
}

/** A browser sends empty inputs too, which the operation would refuse. So it is sent on, to a clean address. */
export function questionForm(plan: FormPlan, path: string, draft: Draft, template?: string): FormView {
  const { operation } = plan
  const submit = template === undefined ? 'Apply' : operation.method === 'GET' ? 'Open' : 'Continue'
  return {
    id: 'query',
    plan,
    method: 'get',
    address: path,
    hidden: { _form: operation.id, _to: template, _go: '1' },
    draft,
    submit,
  }
}

/** The address that the answers to a question stand for. Defaults are left out, since they change nothing. */
export function addressFrom(
  { operation, sections }: FormPlan,
  template: string,
  values: Partial<Record<Location, unknown>>,
): string {
  const inPath = asObject(values.path)
  const filled = template.replace(/\{[?&].*/, '').replace(/\{([^{}]+)\}/g, (_, variable: string) => {
    const parameter = operation.parameters.find((each) => each.in === 'path' && each.name === unescapePath(variable))
    return parameter ? writeParameter(parameter, inPath[parameter.name]) : ''
  })
  const asked = sections.find(({ key }) => key === 'query')?.members ?? []
  const chosen = Object.entries(asObject(values.query)).filter(
    ([name, value]) => !asked.some(({ key, required, shape }) => key === name && !required && shape.default === value),
  )
  const query = queryOf(operation, Object.fromEntries(chosen))
  return filled + (query && `${filled.includes('?') ? '&' : '?'}${query}`)
}
