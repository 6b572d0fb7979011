// The gateway checks a request as it reads it, and the upstream acts on it as it reads it. These refuse the spellings
// that common servers read in another way, since what they would act on has not been checked.
import { METHODS } from 'node:http'
import { isObject, joinPointer } from '../../contract/json.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { headerOf } from '../../server/credentials.ts'
import type { Exchange } from '../../server/exchange.ts'
import { invalidRequest, type Violation } from '../../server/problem.ts'
import { Router } from '../../server/routing/router.ts'

/** Most paths have only these characters, and need no further look. */
const PLAIN_PATH = /^(?:\/[a-z0-9_~-]+)*\/?$/
const PATH_RULES: [pattern: RegExp, detail: string][] = [
  [/[^\x21-\x7e]|#/, 'must be percent-encoded'],
  [/%(?![\da-f]{2})/i, 'has a % that starts no escape'],
  [/\/\//, 'must not have an empty segment'],
  [/(?:\/|%2f|%5c)(?:\.|%2e){1,2}(?:$|[/;]|%2f|%5c|%3b)/i, 'must not have a dot segment'],
  [/\\/, 'must have a backslash encoded as %5C'],
  [/%[01][\da-f]|%7f/i, 'must not have a control character'],
  [/%25(?:25)*(?:2[ef]|5c|3b|00|%3\d)/i, 'must not be percent-encoded twice'],
]
/** Frameworks and web servers take the method or the path from these. */
const OVERRIDES = ['x-http-method-override', 'x-http-method', 'x-method-override', 'x-original-url', 'x-rewrite-url']

const looseRouters = new WeakMap<Contract, Router<Operation>>()

/** Routes as a server does that decodes a path first, and ignores case. */
function looseRouter(contract: Contract): Router<Operation> {
  let router = looseRouters.get(contract)
  if (!router) {
    router = new Router()
    for (const each of contract.operations) router.add(each.method, (contract.basePath + each.path).toLowerCase(), each)
    looseRouters.set(contract, router)
  }
  return router
}

/** Gives a function that throws a 400 for a request which the upstream might read differently. */
export function prepareAmbiguityCheck(
  contract: Contract,
  operation: Operation,
  allowsEncodedSlashes: boolean,
): (exchange: Exchange) => void {
  const pathFault = preparePathCheck(contract, operation, allowsEncodedSlashes)
  const checkQuery = prepareQueryCheck(contract, operation)
  const checkHeaders = prepareHeaderCheck(contract, operation)
  const keys = Object.values(contract.securitySchemes).flatMap((scheme) =>
    scheme.type === 'apiKey' && scheme.in !== 'header' ? scheme : [],
  )
  const takesMethod = operation.body?.content.some(({ schema }) =>
    shapeOf(contract.schemas, schema).declared('_method'),
  )

  return (exchange) => {
    const violations: Violation[] = []
    const add: Add = (location, name, detail) =>
      violations.push({ in: location, pointer: name && joinPointer([name]), detail, code: 'ambiguous' })
    const fault = pathFault(exchange.path)
    if (fault) add('path', '', fault)
    if (exchange.search !== '') checkQuery(exchange, add)
    checkHeaders(exchange, add)
    for (const { in: location, name } of keys) {
      const values = (location === 'query' ? exchange.query : exchange.cookies).get(name)
      if (values?.some((value) => value !== values[0])) add(location, name, 'must be given only once')
    }
    const { body } = exchange.input
    if (!takesMethod && isObject(body) && namesOtherMethod(body._method, operation))
      add('body', '_method', CHANGES_METHOD)
    if (violations.length > 0) throw invalidRequest(violations)
  }
}

/** Only a POST can be overridden by its body, and only with the name of a method. */
function namesOtherMethod(value: unknown, { method }: Operation): boolean {
  if (method !== 'POST' || value === undefined) return false
  const names = [value].flat().map((each) => (typeof each === 'string' ? each.trim().toUpperCase() : ''))
  return names.some((name) => name !== method && METHODS.includes(name))
}

type Add = (location: Violation['in'], name: string, detail: string) => void

const CHANGES_METHOD = "must not be used, since it could change the request's method or path"

/** Gives a function that says what is wrong with a path of this operation, if anything is. */
export function preparePathCheck(
  contract: Contract,
  operation: Operation,
  allowsEncodedSlashes: boolean,
): (path: string) => string | undefined {
  const template = operation.path.toLowerCase()
  const isElsewhere = (path: string): boolean => {
    const reached = looseRouter(contract).find(operation.method, path)?.route
    return reached !== undefined && reached.path.toLowerCase() !== template
  }
  return (path) => {
    if (PLAIN_PATH.test(path)) return undefined
    const broken = PATH_RULES.find(([pattern]) => pattern.test(path))
    if (broken) return broken[1]
    if (!allowsEncodedSlashes && /%2f|%5c/i.test(path))
      return 'must not have an encoded slash or backslash, unless the gateway has --allow-encoded-slashes'
    const decoded = path.replace(/%(?!25)([2-7][\da-f])/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
    const loose = decoded.toLowerCase().replaceAll('\\', '/')
    // Java's servers drop the rest of a segment at a semicolon.
    if (isElsewhere(loose) || (loose.includes(';') && isElsewhere(loose.replace(/;[^/]*/g, ''))))
      return 'could be taken for the path of another operation'
    return undefined
  }
}

/** ASP.NET ignores case. PHP, Rails and qs read `limit[]` as `limit`, and PHP reads a dot or a space as `_`. */
function looseName(name: string): string {
  return name.toLowerCase().replace(/\[.*/s, '').replace(/[. ]/g, '_')
}

function prepareQueryCheck(contract: Contract, operation: Operation): (exchange: Exchange, add: Add) => void {
  const names = new Set<string>()
  /** The parameters whose own reader takes `name[…]`. */
  const nested: string[] = []
  for (const { name, in: location, schema, style, explode, json } of operation.parameters) {
    if (location !== 'query') continue
    const shape = shapeOf(contract.schemas, schema)
    names.add(name)
    if (json) continue
    if (style === 'deepObject' || (explode && shape.types.has('array'))) nested.push(`${name}[`)
    else if (explode) for (const member of shape.properties.keys()) names.add(member)
  }
  for (const scheme of Object.values(contract.securitySchemes)) {
    if (scheme.type === 'apiKey' && scheme.in === 'query') names.add(scheme.name)
  }
  // A contract that declares `page[size]` says nothing about `page[number]`.
  const plain = [...names].filter((name) => !name.includes('['))
  const lookalikes = new Map(plain.map((name) => [looseName(name), name]))
  const byCase = new Map([...names].map((name) => [name.toLowerCase(), name]))
  const meant = (name: string): string | undefined => byCase.get(name.toLowerCase()) ?? lookalikes.get(looseName(name))

  return ({ search, query }, add) => {
    if (search.includes('#')) add('query', '', 'must have # encoded as %23')
    for (const name of query.keys()) {
      if (names.has(name) || nested.some((start) => name.startsWith(start))) continue
      const declared = meant(name)
      if (declared) add('query', name, `could be taken for "${declared}"; spell it that way`)
      else if (looseName(name) === '_method') add('query', name, CHANGES_METHOD)
    }
    if (!search.includes(';')) return
    // Older releases of Go, Python and Rack split a query at semicolons too.
    const hidden = [...search.matchAll(/;([^;&=]+)=/g)].flatMap(([part]) => [
      ...new URLSearchParams(part.slice(1)).keys(),
    ])
    if (hidden.some((name) => name === '_method' || meant(name))) add('query', '', 'must have ; encoded as %3B')
  }
}

function prepareHeaderCheck(contract: Contract, operation: Operation): (exchange: Exchange, add: Add) => void {
  const declared = new Set([
    ...operation.parameters.flatMap((each) => (each.in === 'header' ? each.name : [])),
    ...Object.values(contract.securitySchemes).flatMap((scheme) => headerOf(scheme)?.toLowerCase() ?? []),
  ])
  const overrides = new Set(OVERRIDES.filter((name) => !declared.has(name)))
  // CGI, WSGI and Rack give `X_Tenant` and `X-Tenant` one name.
  const dashed = (name: string): string => name.replaceAll('_', '-')
  const checked = new Map(
    [...declared, 'content-type', 'content-length', 'content-encoding'].map((name) => [dashed(name), name]),
  )
  return ({ req }, add) => {
    const { 'transfer-encoding': framing, 'content-type': type } = req.headers
    // Node undoes only the chunks, and the header does not pass.
    if (framing !== undefined && framing.toLowerCase() !== 'chunked')
      add('header', 'transfer-encoding', 'must be chunked')
    if (type !== undefined && /boundary\s*\*|boundary\s*=.*boundary\s*=/i.test(type))
      add('header', 'content-type', 'must have one boundary')
    for (const name in req.headers) {
      const plain = name.includes('_') ? dashed(name) : name
      if (overrides.has(plain)) add('header', name, CHANGES_METHOD)
      const meant = checked.get(plain)
      if (meant && meant !== name && !declared.has(name))
        add('header', name, `could be taken for "${meant}"; spell it that way`)
    }
  }
}
