import type { Contract, Operation } from '../contract/model.ts'
import { resourcesOf } from '../contract/resources/infer.ts'
import type { Resource, ResourceModel } from '../contract/resources/model.ts'
import type { SampleRequest } from '../samples/request.ts'
import type { Instance } from './chain/instance.ts'
import { Instances } from './chain/instances.ts'
import { Routes } from './chain/routes.ts'
import type { Call, Exchange } from './exchange.ts'
import { Ledger } from './ledger.ts'
import { Files } from './requests/files.ts'
import { GivenValues } from './requests/given.ts'
import type { Style } from './requests/styles.ts'
import { type RunOptions, readSettings, type Settings } from './settings.ts'
import { Credentials } from './wire/credentials.ts'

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

/** Sends the requests of a run. */
export interface Caller {
  readonly requests: number
  signal: AbortSignal | undefined
  onRequest: (() => void) | undefined
  send(operation: Operation, request: SampleRequest, call?: Call): Promise<Exchange>
  /** GETs a link of `source`, unless it leads to another origin, to an operation that is excluded, or signs out. */
  follow(url: URL, source: Exchange, call: Call): Promise<Exchange | undefined>
}

/** The state of one run. */
export class Run {
  readonly contract: Contract
  readonly settings: Settings
  readonly files = new Files()
  readonly given: GivenValues
  readonly credentials: Credentials
  readonly ledger: Ledger
  readonly model: ResourceModel
  readonly routes: Routes
  readonly instances: Instances
  readonly caller: Caller
  readonly #records = new Map<Operation, OperationRecord>()

  constructor(contract: Contract, options: RunOptions, callerFor: (run: Run) => Caller) {
    this.contract = contract
    this.settings = readSettings(contract, options)
    this.given = new GivenValues(contract, options.values ?? {}, this.files)
    this.credentials = new Credentials(contract, this.settings, this.given.secrets)
    this.ledger = new Ledger(this.settings, this.credentials, this.files)
    this.model = resourcesOf(contract)
    this.routes = new Routes(contract, this.settings)
    this.instances = new Instances(contract, this.routes)
    this.caller = callerFor(this)
  }

  recordOf(operation: Operation): OperationRecord {
    const record = this.#records.get(operation) ?? new OperationRecord()
    this.#records.set(operation, record)
    return record
  }
}
