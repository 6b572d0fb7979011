/** What one run found. It is plain data, and holds no credentials. */
export interface CheckReport {
  /** No test failed, there was no error and, with `requireAll`, every chosen operation was exercised. */
  ok: boolean
  /** The contract's title. */
  title: string
  /** The base URL that was tested. */
  url: string
  /** The seed that repeats this run's test data. */
  seed: string
  /** How many requests were sent. */
  requests: number
  /** The failures: behaviour that violates the contract, or a MUST of an RFC. */
  faults: CheckFinding[]
  /** Findings that do not fail the run. A warning that `failOn` names is listed in `faults` instead. */
  warnings: CheckFinding[]
  /** The result for each operation. */
  operations: OperationResult[]
  /** The API's level in the Richardson maturity model. */
  maturity: Maturity
  /** The URLs of the records that the run created and did not delete. */
  leftBehind: string[]
  /** The writes that went to something which the run did not create. */
  changed: Change[]
  /** What fails the run although the server did not cause it, such as a token that could not be renewed. */
  errors: string[]
  /** With `otherUser`, the result of each operation on a user's records. */
  isolation?: IsolationResult[]
}

export interface Change {
  /** The operation's id. */
  operation: string
  method: string
  /** As it was called, with the base path. */
  path: string
  /** How many requests it accepted. */
  requests: number
}

export interface IsolationResult {
  /** The operation's id. */
  id: string
  /** Whether the second user was kept from the first user's records. `shared` and `public` are not tested. */
  result: 'isolated' | 'exposed' | 'shared' | 'public' | 'untested'
  /** Why it is untested. */
  reason?: string
}

/** One failure or warning in a report. */
export interface CheckFinding {
  /** A stable name for its kind, such as `invalid-accepted`. */
  code: string
  /** What was sent, and what was wrong with the response. */
  message: string
  /** The source of the rule: the contract or an RFC. */
  basis: string
  /** The ids of the operations that have it. `curl` is for the first. */
  operations: string[]
  /** A `curl` command for a POSIX shell that reproduces it. Credentials are replaced by variables. */
  curl: string
}

export interface OperationResult {
  id: string
  method: string
  path: string
  /** Only an operation that accepted a valid request can pass. */
  result: 'passed' | 'failed' | 'unexercised' | 'excluded'
  /** Why no valid request was accepted, if none was. */
  reason?: string
  requests: number
}

/** The level in Richardson's maturity model. */
export interface Maturity {
  level: 0 | 1 | 2 | 3
  /** One for each level that was reached, and one for the first that was not. */
  reasons: string[]
}
