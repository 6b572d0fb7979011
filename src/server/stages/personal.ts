import { isRead } from '../../contract/behaviour.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { headerOf } from '../credentials.ts'
import type { Exchange } from '../exchange.ts'
import { isPersonal } from './cache-control.ts'

/** The headers that say who is calling, as `Vary` spells them, by name in lower case. */
export type CredentialHeaders = ReadonlyMap<string, string>

type RequestHeaders = Record<string, unknown>

/** None for an operation whose responses no shared cache would store anyway. */
export function credentialHeaders({ securitySchemes }: Contract, operation: Operation): CredentialHeaders | undefined {
  if (!isRead(operation) || isPersonal(operation)) return undefined
  const names = [...Object.values(securitySchemes).flatMap((each) => headerOf(each) ?? []), 'Authorization', 'Cookie']
  return new Map(names.map((name) => [name.toLowerCase(), name]))
}

/**
 * Notices a handler that reads credentials itself. Its response then varies with them, and is private if the client
 * sent any. A handler that does not look leaves its response public.
 */
export class CredentialWatch implements ProxyHandler<RequestHeaders> {
  readonly #exchange: Exchange
  readonly #names: CredentialHeaders

  constructor(exchange: Exchange, names: CredentialHeaders) {
    this.#exchange = exchange
    this.#names = names
  }

  get(headers: RequestHeaders, name: string): unknown {
    this.#read(name)
    return headers[name]
  }

  has(headers: RequestHeaders, name: string): boolean {
    this.#read(name)
    return name in headers
  }

  getOwnPropertyDescriptor(headers: RequestHeaders, name: string): PropertyDescriptor | undefined {
    this.#read(name)
    return Object.getOwnPropertyDescriptor(headers, name)
  }

  ownKeys(headers: RequestHeaders): (string | symbol)[] {
    this.readAll()
    return Reflect.ownKeys(headers)
  }

  readAll(): void {
    for (const name of this.#names.keys()) this.#read(name)
  }

  #read(name: string): void {
    const spelling = this.#names.get(name)
    if (spelling === undefined) return
    this.#exchange.varyOn(spelling)
    if (this.#exchange.req.headers[name] !== undefined) this.#exchange.personal = true
  }
}
