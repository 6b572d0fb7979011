import type { Contract, Operation } from '../contract/model.ts'
import { resourcesOf } from '../contract/resources/infer.ts'
import type { Resource, ResourceModel } from '../contract/resources/model.ts'
import type { SampleRequest } from '../samples/request.ts'
import type { Instance } from './chain/instance.ts'
import { Instances } from './chain/instances.ts'
import { Routes } from './chain/routes.ts'
import type { Call, Exchange } from './exchange.ts'
import { Ledger } from './ledger.ts'
import type { Files } from './requests/files.ts'
import type { GivenValues } from './requests/given.ts'
import type { Style } from './requests/styles.ts'
import type { Settings, UserSettings } from './settings.ts'
import { Credentials } from './wire/credentials.ts'
import { Secrets } from './wire/secrets.ts'

/** What a run has learnt of one operation. */
export class OperationRecord {
  requests = 0
  timeouts = 0
  /** How many requests were composed. It seeds the next. */
  composed = 0
  /** A 429 asked for a longer wait than is allowed. */
  throttled = false
  /** Every probe has run. */
  probed = false
  /** The first valid request that it accepted. */
  accepted?: Exchange
  /** The answer to the last valid request that it refused. */
  refused?: Exchange
  /** The kind of request that it last accepted. */
  style?: Style
  /** What must be done to a new resource before it accepts one. */
  steps: Operation[] = []
  /** The resource to call it on, for as long as that stays usable. */
  subject?: Instance
  /** Whether it offered links to other resources, and whether one of those answered. */
  links?: 'none' | 'offered' | 'followed'
  /** The resources whose items it was expected to make, and named none of. */
  readonly fruitless = new Set<Resource>()
  /** How it answered requests that had to fail. */
  readonly refusals = new Set<number>()
}

/** Gets a new token when the old one has expired. */
export interface Renewer {
  renewIfDue(): Promise<void>
  /** After a 401: renews the token if that is the cause, and then calls `resend`, which gives the new status. */
  renewAfterRefusal(operation: Operation, resend: () => Promise<number>): Promise<void>
}

/** A write that was accepted. */
export interface Write {
  operation: Operation
  method: string
  path: string
  /** The id that its body or query names. */
  id: string | undefined
  created: boolean
}

/** Sends the requests of a run. */
export interface Caller {
  readonly requests: number
  signal: AbortSignal | undefined
  onRequest: (() => void) | undefined
  renewer: Renewer | undefined
  send(operation: Operation, request: SampleRequest, call?: Call): Promise<Exchange>
  /** For signing in and the like, which is no test: it needs no `write`, and leaves no trace in the report. */
  sendUnjudged(operation: Operation, request: SampleRequest, call?: Call): Promise<Exchange>
  /** GETs a link of `source`, unless it leads to another origin, to an operation that is excluded, or signs out. */
  follow(url: URL, source: Exchange, call: Call): Promise<Exchange | undefined>
}

/** The state of one run, as one user sees it. A second user's shares its findings and its secrets. */
export class Run {
  readonly contract: Contract
  readonly settings: Settings
  readonly userName: 'user' | 'first user' | 'second user'
  readonly files: Files
  readonly given: GivenValues
  readonly secrets: Secrets
  readonly credentials: Credentials
  readonly ledger: Ledger
  readonly model: ResourceModel
  readonly routes: Routes
  readonly instances: Instances
  /** The user's own record in each resource of accounts, where the run knows it. */
  readonly accounts = new Map<Resource, Instance>()
  readonly writes: Write[] = []
  readonly caller: Caller
  readonly #callerFor: (run: Run) => Caller
  readonly #records = new Map<Operation, OperationRecord>()

  constructor(
    setup: Pick<Run, 'contract' | 'settings' | 'files' | 'given'>,
    callerFor: (run: Run) => Caller,
    first?: Run,
  ) {
    const { contract, settings } = setup
    this.contract = contract
    this.settings = settings
    this.userName = first ? 'second user' : settings.otherUser ? 'first user' : 'user'
    this.files = setup.files
    this.given = setup.given
    this.secrets = first?.secrets ?? new Secrets()
    this.credentials = first?.credentials.forOtherUser(settings) ?? new Credentials(contract, settings, this.secrets)
    for (const [name, value] of this.given.secrets) this.secrets.add(name, value)
    this.ledger = first?.ledger ?? new Ledger(settings.failOn, this.secrets, this.files)
    this.model = resourcesOf(contract)
    this.routes = first?.routes ?? new Routes(contract, settings)
    this.instances = new Instances(contract, this.routes)
    this.#callerFor = callerFor
    this.caller = callerFor(this)
  }

  forOtherUser(user: UserSettings): Run {
    // With the same seed, both users would choose the same unique names.
    const settings = { ...this.settings, ...user, seed: `${this.settings.seed} other` }
    return new Run({ ...this, settings }, this.#callerFor, this)
  }

  recordOf(operation: Operation): OperationRecord {
    const record = this.#records.get(operation) ?? new OperationRecord()
    this.#records.set(operation, record)
    return record
  }
}
