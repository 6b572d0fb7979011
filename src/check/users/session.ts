import { SetupError } from '../../contract/findings.ts'
import type { Operation } from '../../contract/model.ts'
import { type Exchange, succeeded } from '../exchange.ts'
import type { Renewer, Run } from '../run.ts'
import { isSecretName } from '../wire/credentials.ts'
import { isForAnyUser, isPassword, witnessesOf } from './account-operations.ts'
import { type Grant, waysToSend } from './grant.ts'
import { plainRequest, type SignInFields } from './requests.ts'
import { basicOf, type SignInMethod, signIn } from './sign-in.ts'

/** A token is renewed when this share of its lifetime is over. */
const RENEWED_AT = 0.9

/** Keeps one user signed in for as long as a run takes. */
export class Session implements Renewer {
  lost: string | undefined
  /** The response to the first sign-in, which may show the account. */
  first: Exchange | undefined
  readonly #run: Run
  readonly #method: SignInMethod
  #fields: SignInFields = {}
  /** Operations that answer 401 to a new token too. */
  readonly #closed = new Set<Operation>()
  /** Which of `waysToSend` the API takes. */
  #way = 0
  /** A read that accepts the token while it is valid. */
  #witness: Operation | undefined
  #due = Infinity

  constructor(run: Run, method: SignInMethod) {
    this.#run = run
    this.#method = method
  }

  /** Signs in with the first fields that are accepted, and finds out how the API takes the token. */
  async start(choices: SignInFields[]): Promise<void> {
    const { credentials } = this.#run
    const refusals: string[] = []
    for (const fields of choices) {
      this.#adopt(fields)
      if ('basic' in this.#method) return credentials.use({ headers: { authorization: basicOf(this.#run, fields) } })
      const grant = await this.#signIn(fields)
      if (typeof grant !== 'string') return this.#chooseWay(grant)
      refusals.push(grant)
    }
    const [refusal = 'the registration has no name to sign in with.'] = refusals
    throw new SetupError(`The ${this.#run.userName} could not sign in: ${refusal}`)
  }

  /** What the user signs in with. */
  get fields(): SignInFields {
    return this.#fields
  }

  async renewIfDue(): Promise<void> {
    if (Date.now() >= this.#due) await this.#renew()
  }

  async renewAfterRefusal(operation: Operation, send: () => Promise<number>): Promise<void> {
    if (this.lost || 'basic' in this.#method || this.#closed.has(operation)) return
    // Sign-ins are often rate limited, so a 401 that is about the operation must not cost one.
    if (this.#witness && (await this.#ask(this.#witness)).status !== 401) return
    if ((await this.#renew()) && (await send()) === 401 && !this.#witness) this.#closed.add(operation)
  }

  #adopt(fields: SignInFields): void {
    this.#fields = fields
    for (const [name, value] of Object.entries(fields)) {
      if (isPassword(name) || isSecretName(name)) this.#run.credentials.conceal(name, value, 1)
    }
  }

  async #signIn(fields: SignInFields): Promise<Grant | string> {
    const { credentials } = this.#run
    const started = Date.now()
    // A server may refuse any request that carries an expired token, a sign-in too.
    credentials.use({})
    const grant = await signIn(this.#run, this.#method as Exclude<SignInMethod, { basic: true }>, fields)
    if (typeof grant === 'string') return grant
    this.first ??= grant.exchange
    this.#due = started + (grant.lifetime ?? Infinity) * RENEWED_AT
    return grant
  }

  async #chooseWay(grant: Grant): Promise<void> {
    const run = this.#run
    const refusals: number[] = []
    const choose = (index: number): void => {
      this.#way = index
      this.#send(grant)
    }
    for (const index of waysToSend(run, grant).keys()) {
      choose(index)
      for (const witness of witnessesOf(run)) {
        const response = await this.#ask(witness)
        refusals.push(response.status)
        if (!succeeded(response)) continue
        this.#witness = witness
        return
      }
    }
    if (witnessesOf(run).some(isForAnyUser) && refusals.every((status) => status === 401)) {
      throw new SetupError(
        `The ${run.userName} signed in, but the API rejects the token with 401. Check the contract's security schemes.`,
      )
    }
    choose(0)
  }

  #send(grant: Grant): void {
    const { credentials } = this.#run
    credentials.use({})
    credentials.use(waysToSend(this.#run, grant)[this.#way] ?? {})
  }

  #ask(witness: Operation): Promise<Exchange> {
    return this.#run.caller.sendUnjudged(witness, plainRequest(this.#run, witness))
  }

  async #renew(): Promise<boolean> {
    const { credentials, userName } = this.#run
    if (this.lost) return false
    const expired = credentials.of()
    const grant = await this.#signIn(this.#fields)
    if (typeof grant !== 'string') {
      this.#send(grant)
      return true
    }
    credentials.use(expired)
    this.lost = `The ${userName}'s token could not be renewed: ${grant}`
    this.#due = Infinity
    return false
  }
}
