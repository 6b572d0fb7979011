import { writeOf } from '../webhooks/queued.ts'
import { shareTransactions } from './client-internals.ts'
import { HeldStorage } from './held-storage.ts'

/** What every generated client has, whatever its models. */
export interface AnyClient {
  $transaction<Result>(work: (client: AnyClient) => Promise<Result>, options?: object): Promise<Result>
  $queryRawUnsafe<Rows>(sql: string, ...values: unknown[]): Promise<Rows>
  $executeRawUnsafe(sql: string, ...values: unknown[]): Promise<number>
  $extends(extension: object): AnyClient
  $disconnect(): Promise<void>
}

interface Scope {
  client: AnyClient
  outer: Scope | undefined
  state: 'open' | 'committed' | 'undone'
  /** Savepoints nest, so the transactions within this one take turns. */
  turn: Promise<unknown>
  /** Called when its work has ended. One that throws rolls it back. */
  checks?: (() => void)[]
  /** Only of the outermost. */
  whenCommitted?: Set<() => void>
}

interface Joined<Client> {
  prisma: Client
  inTransaction(): boolean
  /** Calls back when the outermost transaction around it has committed, or at once outside any. */
  afterCommit(callback: () => void): void
  /** Lets `check` fail the innermost transaction around it, by throwing. Outside any, it is never called. */
  beforeCommit(check: () => void): void
}

type Work = ((client: AnyClient) => unknown) | PromiseLike<unknown>[]
type Members = Record<string | symbol, unknown>

/** The innermost transaction of each client. All share one storage, since each would add to the cost of every promise. */
const scopes = new HeldStorage<ReadonlyMap<AnyClient, Scope>>()

/**
 * Wraps a client so that each query runs in the innermost `$transaction` around it, with no `tx` passed down.
 * A transaction within another is a savepoint. Clients made with `$extends` share the same transactions.
 */
export function joinTransactions<Client extends AnyClient>(root: Client): Joined<Client> {
  const inTransactionOf = shareTransactions(root)

  /** Work that outlives a commit, such as a streamed body, goes on outside that transaction. */
  function currentScope(): Scope | undefined {
    let scope = scopes.getStore()?.get(root)
    while (scope?.state === 'committed') scope = scope.outer
    return scope
  }

  function currentClient(): AnyClient {
    const scope = currentScope()
    // Otherwise the rest of a `Promise.all` would write after one of its members had undone the transaction.
    if (scope?.state === 'undone') throw new Error('This query belongs to a transaction that was rolled back.')
    return scope?.client ?? root
  }

  function afterCommit(callback: () => void): void {
    let scope = currentScope()
    while (scope?.outer) scope = scope.outer
    if (!scope) callback()
    else scope.whenCommitted = (scope.whenCommitted ?? new Set()).add(callback)
  }

  function beforeCommit(check: () => void): void {
    const scope = currentScope()
    if (!scope) return
    scope.checks ??= []
    scope.checks.push(check)
  }

  /** A batch may hold events as well as queries. */
  async function batch(caller: AnyClient, members: PromiseLike<unknown>[], options?: object): Promise<unknown> {
    const writes = members.map(writeOf)
    const queries = members.map((member, index) => writes[index]?.query ?? member)
    const results = await transaction(caller, queries, options)
    for (const write of writes) write?.written()
    return results
  }

  async function transaction(caller: AnyClient, work: Work, options?: object): Promise<unknown> {
    const [outer, client] = [currentScope(), currentClient()]
    if (!outer && Array.isArray(work)) return root.$transaction(work as never, options)
    const run = async (): Promise<unknown> => (Array.isArray(work) ? inOrder(work) : work(caller))
    if (!outer) return open(client, run, options)
    const result = outer.turn.then(() => open(client, run, options, outer))
    outer.turn = result.catch(() => {})
    return result
  }

  async function open(
    parent: AnyClient,
    run: () => Promise<unknown>,
    options: object | undefined,
    outer?: Scope,
  ): Promise<unknown> {
    const scope: Scope = { client: parent, outer, state: 'open', turn: Promise.resolve() }
    scopes.hold()
    try {
      const result = await parent.$transaction(async (client) => {
        scope.client = client
        const value = await scopes.run(new Map(scopes.getStore()).set(root, scope), run)
        for (const check of scope.checks ?? []) check()
        return value
      }, options)
      scope.state = 'committed'
      for (const callback of scope.whenCommitted ?? []) callback()
      return result
    } catch (error) {
      scope.state = 'undone'
      throw error
    } finally {
      // Work that outlives a rollback must still be refused. After a commit it needs no scope.
      if (scope.state === 'undone') scopes.releaseWhenUnreachable(scope)
      else scopes.release()
    }
  }

  /** `base` is the root or an extension of it. */
  function join<Base extends AnyClient>(base: Base): Base {
    const current = (): AnyClient => {
      const client = currentClient()
      if (client === root) return base
      return (base as AnyClient) === root ? client : inTransactionOf(base, client)
    }
    const members = {
      $transaction: (work: Work, options?: object) =>
        Array.isArray(work) ? batch(joined, work, options) : transaction(joined, work, options),
      $extends: (extension: object) =>
        typeof extension === 'function' ? extension(joined) : join(base.$extends(extension)),
    }
    const joined: Base = lateBound(base, current, new Map(Object.entries(members)))
    return joined
  }

  return { prisma: join(root), inTransaction: () => currentScope() !== undefined, afterCommit, beforeCommit }
}

async function inOrder(queries: PromiseLike<unknown>[]): Promise<unknown[]> {
  const results = []
  for (const query of queries) results.push(await query)
  return results
}

/** Methods find their owner when they are called, so that a model kept in a variable joins transactions too. */
function lateBound<Target extends object>(
  target: Target,
  current: () => unknown,
  members = new Map<string | symbol, unknown>(),
): Target {
  const bind = (name: string, value: unknown): unknown => {
    if (typeof value === 'function') {
      return (...args: unknown[]) => {
        const owner = current() as Members
        // A transaction's client lacks a few methods, such as `$disconnect`.
        return owner[name] ? Reflect.apply(owner[name] as never, owner, args) : Reflect.apply(value, target, args)
      }
    }
    const isModel = !name.startsWith('$') && typeof (value as Members | undefined)?.findMany === 'function'
    return isModel ? lateBound(value as object, () => (current() as Members)[name]) : value
  }
  return new Proxy(target, {
    get(_, name) {
      if (typeof name === 'symbol' || name.startsWith('_') || name === 'constructor') return (target as Members)[name]
      if (!members.has(name)) members.set(name, bind(name, (target as Members)[name]))
      return members.get(name)
    },
  })
}
