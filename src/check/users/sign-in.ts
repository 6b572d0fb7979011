import { SetupError } from '../../contract/findings.ts'
import type { Operation } from '../../contract/model.ts'
import type { Exchange } from '../exchange.ts'
import type { Run } from '../run.ts'
import { excerptOf } from '../wire/body.ts'
import { fieldsIn, isPassword, isUserName, signInOperation, takesBasic } from './account-operations.ts'
import { type Grant, grantIn } from './grant.ts'
import { isClient, requestToken, type TokenResponse, tokenUrlOf } from './oauth.ts'
import { plainRequest, requireFields, type SignInFields, withFields } from './requests.ts'

/** Where a user's fields become credentials: at an operation, at an OAuth 2 token endpoint, or nowhere for Basic. */
export type SignInMethod = { operation: Operation } | { url: URL } | { basic: true }

export function methodFor(run: Run, fields: SignInFields): SignInMethod | undefined {
  const { contract, settings } = run
  const operation = signInOperation(run)
  if (operation && settings.signInOperation) return { operation }
  const isForClients = operation && fieldsIn(contract, operation).some(({ name }) => name === 'client_id')
  if (operation && !settings.tokenUrl && !isClient(fields)) return { operation }
  if (operation && isForClients && !settings.tokenUrl && !hasOwnTokenUrl(run, fields)) return { operation }
  const url = tokenUrlOf(run, fields)
  if (url) return { url }
  return !isClient(fields) && contract.operations.some((each) => takesBasic(contract, each))
    ? { basic: true }
    : undefined
}

function hasOwnTokenUrl(run: Run, fields: SignInFields): boolean {
  try {
    return tokenUrlOf(run, fields) !== undefined
  } catch {
    return false
  }
}

export function basicOf(run: Run, fields: SignInFields): string {
  const [name, password] = [isUserName, isPassword].map(
    (test) => Object.entries(fields).find(([each]) => test(each))?.[1],
  )
  if (name === undefined || password === undefined) throw new SetupError('Signing in needs a username and a password.')
  const authorization = `Basic ${Buffer.from(`${name}:${password}`).toString('base64')}`
  run.credentials.conceal('authorization', authorization)
  return authorization
}

/** Gives what the server granted, or a sentence that says why it did not. */
export async function signIn(
  run: Run,
  method: Exclude<SignInMethod, { basic: true }>,
  fields: SignInFields,
): Promise<(Grant & { exchange?: Exchange }) | string> {
  const exchange = 'operation' in method ? await callSignIn(run, method.operation, fields) : undefined
  const response = exchange ?? (await requestToken(run, (method as { url: URL }).url, fields))
  const where = 'operation' in method ? method.operation.id : method.url.origin + method.url.pathname
  if (response.status === 0 || response.status >= 400) return `${where} ${refusalIn(run, response, fields)}`
  const grant = grantIn(response)
  return grant ? { ...grant, exchange } : `${where} returned ${response.status} with no token and no cookie.`
}

function callSignIn(run: Run, operation: Operation, fields: SignInFields): Promise<Exchange> {
  const { contract, caller } = run
  const known = fieldsIn(contract, operation)
  const request = plainRequest(run, operation)
  if (takesBasic(contract, operation) && !known.some(({ name }) => isPassword(name))) {
    return caller.sendUnjudged(operation, request, { headers: { authorization: basicOf(run, fields) } })
  }
  requireFields(run, operation, fields)
  const grant = { grant_type: isClient(fields) ? 'client_credentials' : 'password' }
  return caller.sendUnjudged(operation, withFields(run, operation, request, { ...grant, ...fields }))
}

/** Ends a sentence about a request that held these fields. Even a short password is masked here. */
export function refusalIn({ secrets }: Run, response: TokenResponse, fields: SignInFields = {}): string {
  if (response.status === 0) return `gave no response (${response.failure}).`
  const passwords = Object.entries(fields).flatMap(([name, value]) => (isPassword(name) && value ? value : []))
  const mask = (text: string): string =>
    passwords.reduce((rest, each) => rest.replaceAll(each, '***'), secrets.mask(text))
  return `returned ${response.status}${excerptOf(response, mask).replace(/\p{Cc}/gu, '\uFFFD')}.`
}
