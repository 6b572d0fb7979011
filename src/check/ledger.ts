import type { Operation } from '../contract/model.ts'
import type { Exchange } from './exchange.ts'
import type { CheckFinding } from './report.ts'
import type { Files } from './requests/files.ts'
import { FAULTS, type Rule, WARNINGS } from './rules.ts'
import { excerptOf } from './wire/body.ts'
import { curlLine } from './wire/curl.ts'
import type { Secrets } from './wire/secrets.ts'

export interface Evidence {
  /** Findings of one rule that share a key are one. By default it is the message. */
  key?: string | string[]
  /** The operation at fault, where it is not that of the last exchange. */
  operation?: Operation
  /** Requests to send first. */
  after?: Exchange[]
}

const LONGEST_MESSAGE = 600

/** The findings of a run, each once. */
export class Ledger {
  readonly faults: CheckFinding[] = []
  readonly warnings: CheckFinding[] = []
  /** The paths that the faults' `curl` lines call. */
  readonly cited = new Set<string>()
  readonly #known = new Map<string, CheckFinding>()
  /** The warnings that count as faults. */
  readonly #failOn: ReadonlySet<string>
  readonly #secrets: Secrets
  readonly #files: Files

  constructor(failOn: ReadonlySet<string>, secrets: Secrets, files: Files) {
    this.#files = files
    this.#failOn = failOn
    this.#secrets = secrets
  }

  add(code: Rule, exchange: Exchange, message: string, evidence: Evidence = {}): void {
    const { key = message, operation = exchange.operation, after = [] } = evidence
    const keys = [key].flat().map((each) => `${code} ${each}`)
    const known = keys.map((each) => this.#known.get(each)).find(Boolean)
    if (known) {
      this.#known.set(keys[0] as string, this.#known.get(keys[0] as string) ?? known)
      if (!known.operations.includes(operation.id)) known.operations.push(operation.id)
      return
    }
    const requests = [...after, exchange].map(({ sent }) => sent)
    const finding = {
      code,
      message: this.tidy(message.replace(/^./, (first) => first.toUpperCase())),
      basis: { ...FAULTS, ...WARNINGS }[code],
      operations: [operation.id],
      curl: requests.map((sent) => curlLine(sent, this.#secrets, this.#files.own)).join('; '),
    }
    for (const each of keys) this.#known.set(each, finding)
    if (code in WARNINGS && !this.#failOn.has(code)) this.warnings.push(finding)
    else {
      this.faults.push(finding)
      for (const { target } of requests) this.cited.add(target.replace(/\?.*/, ''))
    }
  }

  /** An answer's status, with what it says for itself. */
  quote(exchange: Exchange): string {
    return exchange.status + excerptOf(exchange, (text) => this.#secrets.mask(text))
  }

  /** A server's words may hold a credential, or control codes for a terminal. */
  tidy(text: string): string {
    const plain = this.#secrets.mask(text).replace(/\p{Cc}/gu, '\uFFFD')
    return plain.length > LONGEST_MESSAGE ? `${plain.slice(0, LONGEST_MESSAGE)}…` : plain
  }
}
