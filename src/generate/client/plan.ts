import { preconditionSubject } from '../../contract/behaviour.ts'
import { JSON_TYPE, kindOf, PROBLEM_TYPE } from '../../contract/media-type.ts'
import type { Contract, Expression, Link, Media, Operation, Response, Schema } from '../../contract/model.ts'
import { hasHeader, resultSchema, siblingOf, successResponses } from '../../contract/operations.ts'
import { splitTemplate, templateKey } from '../../contract/path-template.ts'
import { type Collection, collectionOf, findMember, pagingOf } from '../../contract/resources/collections.ts'
import { planLinks } from '../../contract/resources/link-plan.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { escapeUrl } from '../../media/href.ts'
import { eventSchema, GROUPS } from '../operation-parts.ts'
import { answerChoices, answersWithFile, bodyChoices, bodyKind, isWideRange, readingOf } from './media-choice.ts'

/** What the client needs at run time to call an operation: a `Plan` of templates/client/plan.ts. */
export function planFor(contract: Contract, operation: Operation): object {
  const { id, method } = operation
  const isWrite = ['PUT', 'PATCH', 'DELETE'].includes(method)
  const source = resultSource(contract, operation)
  const plan = {
    id,
    method,
    path: splitTemplate(operation.path).map((part, index) => (index % 2 === 0 ? escapeUrl(part) : part)),
    parameters: operation.parameters.map(({ name, in: location, style, explode, json, schema, required }) => ({
      name,
      in: GROUPS[location],
      style: json ? 'json' : style,
      explode: explode || undefined,
      nulls: json ? undefined : nullsOf(shapeOf(contract.schemas, schema), required),
    })),
    bodies: bodyChoices(contract, operation).map((media) => bodyPlan(contract, media)),
    ...answerPlan(contract, operation),
    security: securityPlan(contract, operation),
    conditional: hasHeader(operation, 'if-match') || (isWrite && !!siblingOf(contract, operation, 'GET')),
    action: hasHeader(operation, 'if-match') && actionOf(contract, operation),
    list: listPlan(contract, operation),
    links: successResponses(source).flatMap((response) =>
      linksOf(contract, source, response).map((link) => linkPlan(link, response)),
    ),
  }
  const matters = (value: unknown): boolean => (Array.isArray(value) ? value.length > 0 : !!value)
  return Object.fromEntries(Object.entries(plan).filter(([, value]) => matters(value)))
}

function actionOf(contract: Contract, operation: Operation): string | undefined {
  const subject = preconditionSubject(contract, operation)
  return subject && escapeUrl(templateKey(operation.path).slice(templateKey(subject.path).length))
}

/** A response's own links, or those that it has from the GET that reads the same resource. */
export function linksOf(contract: Contract, operation: Operation, response: Response): Link[] {
  return planLinks(contract, operation, response).links
}

/** The list that a GET answers with, if it does. */
export function listOf(contract: Contract, operation: Operation): (Collection & { schema: Schema }) | undefined {
  const schema = operation.method === 'GET' ? resultSchema(operation) : undefined
  const collection = schema && collectionOf(shapeOf(contract.schemas, schema), operation)
  const isJson = answerChoices(contract, operation).some((media) => readingOf(contract, media) === 'json')
  return collection && isJson ? { ...collection, schema } : undefined
}

function listPlan(contract: Contract, operation: Operation): object | undefined {
  const list = listOf(contract, operation)
  const { style, position, first, next, total } = pagingOf(contract, operation) ?? {}
  if (!list) return undefined
  // With no parameter for a position, a member can still hold the next page's whole address.
  const address = next ?? findMember(shapeOf(contract.schemas, list.schema), /^next(page)?(url|link|uri)?$/)
  const more = findMember(shapeOf(contract.schemas, list.schema), /^has(more|next)(page|items|results)?$/)
  return { field: list.field, style, position, first: first || undefined, next: address, total, more }
}

const DEEPEST_NULL = 3

/**
 * Where null is sent as an empty value. In a string that would be ambiguous, so there null is left out, unless leaving
 * it out would be an error or mean the default.
 */
function nullsOf(root: Shape, isRequired: boolean, depth = DEEPEST_NULL): string[] | undefined {
  const within = (shape: Shape, required: boolean, path: string, left: number): string[] => {
    const isKept =
      shape.types.has('null') && (!shape.types.has('string') || required || (shape.default ?? null) !== null)
    const members = left > 0 ? [...shape.properties] : []
    const inner = members.flatMap(([name, each]) => within(each, shape.required.has(name), `${path}/${name}`, left - 1))
    return isKept ? [path, ...inner] : inner
  }
  const paths = within(root, isRequired, '', depth)
  return paths.length > 0 ? paths : undefined
}

function bodyPlan(contract: Contract, media: Media): object {
  const kind = bodyKind(contract, media)
  if (kind !== 'form' && kind !== 'multipart') return { type: media.type, kind }
  const shape = shapeOf(contract.schemas, media.schema)
  const encodings = new Map(Object.entries(media.encoding))
  const fields = [...new Set([...shape.properties.keys(), ...encodings.keys()])].flatMap((name) => {
    const { style, explode, contentTypes = [] } = encodings.get(name) ?? {}
    if (contentTypes.some((type) => kindOf(type) === 'json')) return { name, in: 'query', style: 'json' }
    const isStyled = style !== undefined || explode !== undefined
    const nulls = nullsOf(shape.member(name), shape.required.has(name), isStyled ? DEEPEST_NULL : 0)
    if (!isStyled) return nulls ? { name, in: 'query', style: '', nulls } : []
    return { name, in: 'query', style: style ?? 'form', explode: explode ?? (style ?? 'form') === 'form', nulls }
  })
  const partTypes = [...(kind === 'multipart' ? encodings : [])].flatMap(([name, { contentTypes }]) => {
    const type = contentTypes.find((each) => kindOf(each) === 'json') ?? (contentTypes.length === 1 && contentTypes[0])
    return type && !type.includes('*') ? [[name, type]] : []
  })
  return {
    type: media.type,
    kind,
    fields: fields.length > 0 ? fields : undefined,
    partTypes: partTypes.length > 0 ? Object.fromEntries(partTypes) : undefined,
  }
}

function answerPlan(contract: Contract, operation: Operation): object {
  const choices = answerChoices(contract, operation)
  if (answersWithFile(contract, operation)) {
    const content = successResponses(operation).flatMap((response) => response.content)
    return { accept: acceptHeader(content.map(({ type }) => type)), read: 'file' }
  }
  const source = resultSource(contract, operation)
  const types = [...(source === operation ? [] : answerChoices(contract, source)), ...choices].map((media) =>
    media.type.includes('*') && readingOf(contract, media) === 'json' ? JSON_TYPE : media.type,
  )
  const isText = choices.some(isWideRange) && choices.every((media) => readingOf(contract, media) === 'text')
  const hasJsonEvents = choices.some(
    ({ kind, schema }) => kind === 'events' && eventSchema(shapeOf(contract.schemas, schema), schema),
  )
  // What a redirect leads to may be of any type.
  if (redirects(operation) && types.length > 0) types.push('*/*;q=0.1')
  return { accept: types.length > 0 && acceptHeader(types), read: isText ? 'text' : hasJsonEvents && 'json-events' }
}

export function redirects({ responses }: Operation): boolean {
  return responses.some(({ status }) => /^3(?!04)/.test(status))
}

/**
 * The operation whose response a call resolves to. The client follows redirects, so where the only success is a 303,
 * that is the GET which its `self` link names, if that responds with JSON.
 */
export function resultSource(contract: Contract, operation: Operation): Operation {
  const [response, ...others] = successResponses(operation)
  if (response?.status !== '303' || others.length > 0) return operation
  const self = linksOf(contract, operation, response).find(({ rel }) => rel === 'self')
  const target = contract.operations.find(({ id, method }) => id === self?.target && method === 'GET')
  if (!target || redirects(target)) return operation
  const choices = answerChoices(contract, target)
  return choices.length > 0 && choices.every((media) => readingOf(contract, media) === 'json') ? target : operation
}

function acceptHeader(types: string[]): string {
  return [...new Set([...types, `${PROBLEM_TYPE};q=0.5`])].join(', ')
}

function securityPlan({ securitySchemes }: Contract, { security }: Operation): object[][] {
  const place = (name: string): object[] => {
    const scheme = securitySchemes[name]
    if (!scheme || scheme.type === 'mutualTLS') return []
    if (scheme.type === 'apiKey') return [{ scheme: name, in: GROUPS[scheme.in], name: scheme.name }]
    const word = scheme.type === 'http' ? scheme.scheme : scheme.type
    const prefix = `${word.charAt(0).toUpperCase()}${word.slice(1)} `
    return [{ scheme: name, in: 'headers', name: 'authorization', prefix }]
  }
  const alternatives = security.map((requirement) => requirement.flatMap(({ scheme }) => place(scheme)))
  return alternatives.filter((schemes) => schemes.length > 0)
}

function linkPlan({ rel, target, parameters }: Link, { status }: Response): object {
  const planned = parameters.map(({ name, in: location, parts }) => ({
    name,
    in: GROUPS[location],
    parts: parts.map(expressionPlan),
  }))
  return { rel, target, status, parameters: planned }
}

function expressionPlan(expression: Expression): object {
  if (expression.from === 'constant') return { value: expression.value }
  const [side, part] = expression.from.split('.') as [string, keyof typeof GROUPS]
  return { path: 'path' in expression ? [side, 'body', ...expression.path] : [side, GROUPS[part], expression.name] }
}
