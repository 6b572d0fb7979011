import { randomBytes } from 'node:crypto'
import { SetupError } from '../../contract/findings.ts'
import type { Operation } from '../../contract/model.ts'
import { plainName } from '../../contract/resources/collections.ts'
import { Random } from '../../samples/random.ts'
import { type SampleRequest, sampleRequest } from '../../samples/request.ts'
import { fieldsOf, isPlain, valueIn, withFitting, withValue } from '../requests/fields.ts'
import { freshValues, tendsToBeUnique } from '../requests/fresh.ts'
import type { Run } from '../run.ts'
import { fieldsIn, isPassword, isUserName } from './account-operations.ts'

/** What a user signs in with, such as `email` and `password`. */
export type SignInFields = Record<string, string>

/** A request with only what is required, and the values that the user gave for it. */
export function plainRequest(run: Run, operation: Operation): SampleRequest {
  const { contract, settings, given } = run
  const parameters = operation.parameters.filter(({ required }) => required)
  const body = operation.body && { ...operation.body, required: true }
  const empty = { path: {}, query: {}, header: {}, cookie: {} }
  const sample = sampleRequest(contract, { ...operation, parameters, body }, { seed: settings.seed, size: 'minimal' })
  return given.of(operation).reduce((request, each) => withValue(request, each, each.value), sample ?? empty)
}

/** Puts each value where the operation has a field of its name, in any spelling. */
export function withFields(
  run: Run,
  operation: Operation,
  request: SampleRequest,
  values: SignInFields,
): SampleRequest {
  const fields = fieldsIn(run.contract, operation)
  return Object.entries(values).reduce((changed, [name, value]) => {
    const field = fields.find((each) => plainName(each.name) === plainName(name))
    return field ? withValue(changed, field, field.shape.types.has('integer') ? Number(value) : value) : changed
  }, request)
}

/** The values of a request, by the names of their fields. */
export function valuesIn(run: Run, operation: Operation, request: SampleRequest): SignInFields {
  const values = fieldsIn(run.contract, operation).map((field) => [field.name, valueIn(request, field)] as const)
  return Object.fromEntries(values.filter(([, value]) => typeof value === 'string').reverse()) as SignInFields
}

/** A registration that no earlier run has sent, so it does not follow the seed. */
export function registration(run: Run, operation: Operation, chosen: SignInFields): SampleRequest {
  const { contract } = run
  const random = new Random(randomBytes(16).toString('hex'))
  const secret = randomBytes(24).toString('hex')
  const passwords = ['Aa1!', 'Aa1'].flatMap((start) => [20, 12, 8, 40].map((size) => (start + secret).slice(0, size)))
  let password = Object.entries(chosen).find(([name]) => isPassword(name))?.[1]
  let request = withFields(run, operation, plainRequest(run, operation), withPlaceholders(run, operation))
  for (const field of fieldsOf(contract, operation, request).filter(({ value }) => isPlain(value))) {
    if (isPassword(field.name)) {
      // A field that repeats the password gets the same.
      request = password
        ? withValue(request, field, password)
        : withFitting(contract, operation, request, field, passwords)
      password = String(valueIn(request, field))
    } else if (field.in === 'body' && (isUserName(field.name) || tendsToBeUnique(field))) {
      const isGiven = !isUserName(field.name) && run.given.of(operation).some(({ path }) => path.at(-1) === field.name)
      if (!isGiven) request = withFitting(contract, operation, request, field, freshValues(contract, field, random))
    }
  }
  return withFields(run, operation, request, chosen)
}

/** A contract may leave the name and the password optional, though no account can do without them. */
function withPlaceholders(run: Run, operation: Operation): SignInFields {
  const present = valuesIn(run, operation, plainRequest(run, operation))
  const missing = fieldsIn(run.contract, operation).filter(
    ({ name }) => !(name in present) && (isUserName(name) || isPassword(name)),
  )
  return Object.fromEntries(missing.map(({ name }) => [name, /mail/i.test(name) ? 'check@example.com' : 'check']))
}

/** The fields with which a new account signs in. A `login` may stand for its `username`, or for its `email`. */
export function signInFieldsOf(run: Run, signIn: Operation | undefined, registered: SignInFields): SignInFields[] {
  const entries = Object.entries(registered)
  const password = entries.find(([name]) => isPassword(name))?.[1] ?? ''
  const names = entries.filter(([name]) => isUserName(name)).map(([, value]) => value)
  const wanted = signIn ? fieldsIn(run.contract, signIn).map(({ name }) => name) : []
  const own = (name: string): string | undefined => entries.find(([each]) => plainName(each) === plainName(name))?.[1]
  if (!wanted.some(isPassword)) return names.map((username) => ({ username, password }))
  const common = Object.fromEntries(
    wanted.flatMap((name) => {
      const value = own(name) ?? (isPassword(name) && !/client/i.test(name) ? password : undefined)
      return value === undefined ? [] : [[name, value]]
    }),
  )
  const login = wanted.find(isUserName)
  const others = login
    ? names.filter((value) => value !== common[login]).map((value) => ({ ...common, [login]: value }))
    : []
  return !login || Object.keys(common).some(isUserName) ? [common, ...others] : others
}

/** A misspelt name would otherwise look like a wrong password. */
export function requireFields(run: Run, operation: Operation, values: SignInFields): void {
  const known = fieldsIn(run.contract, operation).map(({ name }) => name)
  // The name is not quoted, since a mistyped pair may be all secret.
  if (Object.keys(values).every((name) => known.some((each) => plainName(each) === plainName(name)))) return
  throw new SetupError(`A sign-in value is for a field that ${operation.id} does not have. It has ${known.join(', ')}.`)
}
