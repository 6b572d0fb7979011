import { SetupError } from '../../contract/findings.ts'
import type { JsonObject } from '../../contract/json.ts'
import type { Operation } from '../../contract/model.ts'
import { plainName } from '../../contract/resources/collections.ts'
import { addressIn } from '../chain/addresses.ts'
import { pathOf } from '../chain/clean-up.ts'
import { itemIn } from '../chain/items.ts'
import { requestFor } from '../chain/supply.ts'
import { type Exchange, isSafe, succeeded } from '../exchange.ts'
import { valueIn } from '../requests/fields.ts'
import type { Run } from '../run.ts'
import { needsCredentials } from '../wire/credentials.ts'
import {
  fieldsIn,
  holdsAccounts,
  isOnOwnAccount,
  isPassword,
  isUserName,
  registerOperation,
  witnessesOf,
} from './account-operations.ts'
import { grantIn, waysToSend } from './grant.ts'
import { plainRequest, registration, type SignInFields, signInFieldsOf, valuesIn } from './requests.ts'
import { Session } from './session.ts'
import { methodFor, refusalIn } from './sign-in.ts'

const NO_METHOD =
  'The contract has no operation or OAuth 2 flow to sign in with. Name one with --sign-in-operation or --token-url.'

/** One of a run's users, from signing in until the account that was made for it is deleted. */
export class User {
  readonly run: Run
  /** What the API says of the account. */
  profile: JsonObject = {}
  #session: Session | undefined
  #registered: Exchange | undefined

  constructor(run: Run) {
    this.run = run
  }

  /** Why the user is no longer signed in. */
  get lost(): string | undefined {
    return this.#session?.lost
  }

  /** Registers and signs in, as far as the settings ask. `registrar` sends a registration that is not public. */
  async enter(registrar = this.run): Promise<void> {
    const { run } = this
    const { signIn, register } = run.settings
    if (!signIn && !register) return
    const method = methodFor(run, signIn ?? {})
    if (!method && !register) throw new SetupError(NO_METHOD)
    const registered = register && (await this.#register(registrar, signIn ?? {}))
    if (method) {
      const operation = 'operation' in method ? method.operation : undefined
      this.#session = new Session(run, method)
      await this.#session.start(registered ? signInFieldsOf(run, operation, registered) : [signIn ?? {}])
      run.caller.renewer = this.#session
      return
    }
    // Some APIs give a token with the registration, and have no other way to get one.
    const grant = this.#registered && grantIn(this.#registered)
    if (!grant) throw new SetupError(NO_METHOD)
    run.credentials.use(waysToSend(run, grant)[0] ?? {})
  }

  /** Finds the user's own account, under which `/users/{id}/notes` can be tested. */
  async findAccount(): Promise<void> {
    const { run } = this
    const own = witnessesOf(run).find(isOnOwnAccount)
    const read = own && (await run.caller.sendUnjudged(own, plainRequest(run, own)))
    const shown = [this.#session?.first, this.#registered, read].filter((each) => each && succeeded(each)) as Exchange[]
    this.profile = Object.assign({}, ...shown.map((each) => itemIn(run.contract, each)))
    const container = this.#registered && run.model.containerOf(this.#registered.operation)
    for (const resource of run.model.resources.filter((each) => each === container || holdsAccounts(each))) {
      const address = addressIn(run.contract, this.profile, resource, [])
      if (address) run.accounts.set(resource, { resource, address, origin: 'given', item: this.profile })
    }
  }

  /** A test of `PUT /user` must not lock the user out, so it sends the name and the password that the account has. */
  protectSignIn(): void {
    if (!this.#session) return
    const { contract, given } = this.run
    const known = Object.entries({ ...this.profile, ...this.#session.fields })
    const password = Object.entries(this.#session.fields).find(([name]) => isPassword(name))?.[1]
    for (const operation of contract.operations.filter((each) => !isSafe(each.method) && isOnOwnAccount(each))) {
      for (const field of fieldsIn(contract, operation).filter(({ name }) => isPassword(name) || isUserName(name))) {
        const current = known.find(([name]) => plainName(name) === plainName(field.name))?.[1]
        // Even the same password may end the user's other sessions, so it is sent only where it must be.
        const value = isPassword(field.name) ? password : (current ?? known.findLast(([name]) => isUserName(name))?.[1])
        const isNeeded = current !== undefined && !isPassword(field.name)
        const isRequired = valueIn(plainRequest(this.run, operation), field) !== undefined
        given.pin(operation, field, isNeeded || isRequired ? value : undefined)
      }
    }
  }

  /** Deletes an account that the run registered, unless a fault needs it. Gives its address if it stays. */
  async leave(): Promise<string[]> {
    const { run } = this
    if (!this.#registered) return []
    const account = [...run.accounts.values()].find(({ resource }) => resource?.delete) ?? [...run.accounts.values()][0]
    const own = run.contract.operations.find(
      (each) => each.method === 'DELETE' && isOnOwnAccount(each) && !/password/i.test(each.path),
    )
    const remove = account?.resource?.delete ?? own
    if (remove && run.ledger.faults.length === 0 && !run.settings.excluded.has(remove)) {
      await run.caller.renewer?.renewIfDue()
      const request = remove === own || !account ? plainRequest(run, remove) : await requestFor(run, remove, account)
      const send = async (): Promise<Exchange | undefined> => request && run.caller.sendUnjudged(remove, request)
      let response = await send()
      if (response?.status === 401) {
        await run.caller.renewer?.renewAfterRefusal(remove, async () => {
          response = await send()
          return response?.status ?? 0
        })
      }
      if (response && succeeded(response)) return []
    }
    if (account) return [pathOf(run, account)]
    const { operation, request, sent } = this.#registered
    const name = Object.entries(request ? valuesIn(run, operation, request) : {}).find(([each]) =>
      isUserName(each),
    )?.[1]
    return [`${sent.target.replace(/\?.*/, '')} (${name ?? 'an account'})`]
  }

  async #register(registrar: Run, chosen: SignInFields): Promise<SignInFields> {
    const { run } = this
    const operation = registerOperation(run)
    if (!operation)
      throw new SetupError('The contract has no operation to register with. Name one with --register-operation.')
    const request = registration(run, operation, chosen)
    const fields = valuesIn(run, operation, request)
    for (const [name, value] of Object.entries(fields)) if (isPassword(name)) run.credentials.conceal(name, value)
    const response = await senderOf(operation, run, registrar).caller.sendUnjudged(operation, request)
    if (!succeeded(response)) {
      const refusal = `${operation.id} ${refusalIn(run, response, fields)}`
      throw new SetupError(`The ${run.userName} could not register: ${refusal} Give values that work with --value.`)
    }
    this.#registered = response
    return fields
  }
}

function senderOf(operation: Operation, own: Run, registrar: Run): Run {
  return needsCredentials(operation) ? registrar : own
}

/** Whether two profiles agree in every field that identifies an account. */
export function isSameAccount(a: JsonObject, b: JsonObject): boolean {
  const names = Object.keys(a).filter((name) => /^(id|uuid|sub|userid)$/.test(plainName(name)) || isUserName(name))
  const common = names.filter((name) => name in b)
  return common.length > 0 && common.every((name) => a[name] === b[name])
}
