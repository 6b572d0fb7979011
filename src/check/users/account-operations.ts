import { SetupError, suggest } from '../../contract/findings.ts'
import { jsonMedia } from '../../contract/media-type.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { successResponses } from '../../contract/operations.ts'
import { plainName } from '../../contract/resources/collections.ts'
import type { Resource } from '../../contract/resources/model.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { isSafe } from '../exchange.ts'
import type { Place } from '../requests/fields.ts'
import type { Run } from '../run.ts'
import { needsCredentials, SIGNS_OUT } from '../wire/credentials.ts'

/** A field of a request that holds one value. */
export interface Field extends Place {
  name: string
  shape: Shape
}

const SIGNS_IN = /log[-_]?(in|on)|sign[-_]?in|session|token|authenticate|\/auth$/i
const REGISTERS = /regist|sign[-_]?up|\/(user|account|customer|member)s?$/i
const RECOVERS = /reset|forg[eo]t|refresh|recover|change|confirm|verify/i
const OWN_ACCOUNT = /\/(me|self|whoami|user|userinfo|profile|account|current[-_]?user|users\/current)$/i
const DEEPEST = 3
const MOST_WITNESSES = 5

export function isPassword(name: string): boolean {
  return /passw|passphrase|^(pass|pwd|secret|clientsecret)$/.test(plainName(name))
}

export function isUserName(name: string): boolean {
  return /^(user(name)?|login|email(address)?|identifier|identity|handle)$/.test(plainName(name))
}

export function holdsAccounts({ name, parents }: Resource): boolean {
  return parents.length === 0 && /^(user|customer|member|profile)$/.test(plainName(name))
}

/** The fields of an operation's body, also inside a wrapper such as `{ user }`, and its parameters. */
export function fieldsIn({ schemas }: Contract, { body, parameters }: Operation): Field[] {
  const within = (shape: Shape, path: string[]): Field[] =>
    [...shape.properties].flatMap(([name, field]): Field[] => {
      if (field.readOnly) return []
      if (field.properties.size === 0) return [{ in: 'body', path: [...path, name], name, shape: field }]
      return path.length + 1 < DEEPEST ? within(field, [...path, name]) : []
    })
  const media = jsonMedia(body?.content) ?? body?.content[0]
  return [
    ...(media ? within(shapeOf(schemas, media.schema), []) : []),
    ...parameters.map(({ name, in: place, schema }) => ({
      in: place,
      path: [name],
      name,
      shape: shapeOf(schemas, schema),
    })),
  ].sort((a, b) => a.path.length - b.path.length)
}

export function takesBasic({ securitySchemes }: Contract, { security }: Operation): boolean {
  return security.flat().some(({ scheme }) => securitySchemes[scheme]?.type === 'basic')
}

/** The operation that takes a password and gives a token. */
export function signInOperation({ contract, settings }: Run): Operation | undefined {
  if (settings.signInOperation) return named(contract, settings.signInOperation)
  const usesTokens = Object.values(contract.securitySchemes).some(({ type }) => type !== 'basic')
  const candidates = plainPosts(contract).filter(
    (each) =>
      isCalled(each, SIGNS_IN) &&
      !isCalled(each, /regist|sign[-_]?up/i) &&
      (takesPassword(contract, each) || (usesTokens && takesBasic(contract, each))),
  )
  return best(candidates)
}

/** The operation that takes a password and makes an account. */
export function registerOperation(run: Run): Operation | undefined {
  const { contract, settings } = run
  if (settings.registerOperation) return named(contract, settings.registerOperation)
  const signIn = signInOperation(run)
  return best(
    plainPosts(contract).filter(
      (each) => each !== signIn && isCalled(each, REGISTERS) && takesPassword(contract, each),
    ),
  )
}

/** Whether an operation is on the account of whoever calls it, as `GET /me` and `PUT /user` are. */
export function isOnOwnAccount(operation: Operation): boolean {
  const { path, method } = operation
  if (path.includes('{') || !needsCredentials(operation)) return false
  return (OWN_ACCOUNT.test(path) && method !== 'POST') || (!isSafe(method) && isCalled(operation, /password/i))
}

/** Some servers answer 401 to a valid token that lacks a scope, so only here does a 401 show a bad one. */
export function isForAnyUser({ security }: Operation): boolean {
  return security.some((needs) => needs.every(({ scopes }) => scopes.length === 0))
}

/** Reads that show whether credentials are accepted, the likeliest to be open to any user first. */
export function witnessesOf({ contract, settings }: Run): Operation[] {
  const rank = (each: Operation): number =>
    isOnOwnAccount(each)
      ? 0
      : 1 + Math.min(...each.security.map((needs) => needs.flatMap(({ scopes }) => scopes).length))
  return contract.operations
    .filter((each) => each.method === 'GET' && !each.path.includes('{') && needsCredentials(each))
    .filter((each) => !settings.excluded.has(each) && !isCalled(each, SIGNS_OUT))
    .filter((each) => !successResponses(each).some(({ content }) => content.some(({ kind }) => kind === 'events')))
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MOST_WITNESSES)
}

function plainPosts({ operations }: Contract): Operation[] {
  return operations.filter(
    (each) =>
      each.method === 'POST' && !each.path.includes('{') && !isCalled(each, RECOVERS) && !isCalled(each, SIGNS_OUT),
  )
}

function takesPassword(contract: Contract, operation: Operation): boolean {
  return fieldsIn(contract, operation).some(({ name }) => isPassword(name))
}

function isCalled({ id, path }: Operation, pattern: RegExp): boolean {
  return pattern.test(id) || pattern.test(path)
}

/** One that is public comes first, and `/login` before `/admin/login`. */
function best(operations: Operation[]): Operation | undefined {
  return operations.sort(
    (a, b) => Number(needsCredentials(a)) - Number(needsCredentials(b)) || a.path.length - b.path.length,
  )[0]
}

function named({ operations }: Contract, id: string): Operation {
  const found = operations.find((each) => each.id === id)
  if (found) return found
  const ids = operations.map((each) => each.id)
  throw new SetupError(`No operation has the id "${id}". ${suggest(id, ids)}`.trim())
}
