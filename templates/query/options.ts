import type { QueryClient } from '@tanstack/react-query'
import { invalidate, type Target } from './invalidate.ts'
import type { Key, Page, PageParam } from './types.ts'

/** An operation's id, its kind, and for a mutation the queries that it changes. */
export type Entry = [id: string, kind: 'query' | 'list' | 'mutation', targets?: Target[]]

type Request = { params?: Record<string, unknown> }
type Result = { ok: boolean; status: number; data?: unknown; problem?: unknown; body?: unknown; response?: unknown }
type AnyPage = Page<unknown, unknown>

/** What a client keeps under a symbol for this module, which cannot import its code. */
interface Bridge {
  baseUrl: string
  errorOf(failure: Result): Error
  page(id: string, request: object, start: PageParam | null): Promise<AnyPage>
}

/** After these, the cache is known to be wrong. After any other 4xx, nothing has changed. */
const OUTDATED = [404, 409, 410, 412, 428]

export function optionsFor(entries: Entry[], client: object, given: string | undefined): unknown {
  const bridge = (client as Record<symbol, Bridge | undefined> | undefined)?.[Symbol.for('specbound.client')]
  if (!bridge) throw new TypeError('createQueries takes a client from the createClient that was generated with it.')
  const scope = given ?? bridge.baseUrl
  const call = (id: string, request: object): Promise<Result> =>
    (client as Record<string, (request: object) => Promise<Result>>)[id]?.(request) ??
    Promise.reject(new TypeError(`The client has no operation "${id}". Generate it again.`))
  const dataOf = (result: Result): unknown => {
    if (!result.ok) throw bridge.errorOf(result)
    return result.data ?? null
  }
  // Otherwise the browser's cache could serve a refetch with what was just invalidated.
  const fresh = (request: object, signal: AbortSignal): object => ({ ...request, signal, cache: 'no-cache' })

  const query = (id: string): object => ({
    queryFilter: (request?: object) => ({ queryKey: keyOf(scope, id, request) }),
    queryOptions: (request: object | symbol = {}) => ({
      queryKey: keyOf(scope, id, request),
      queryFn:
        typeof request === 'symbol'
          ? request
          : async ({ signal }: { signal: AbortSignal }) => dataOf(await call(id, fresh(request, signal))),
      retry: false,
    }),
  })

  const list = (id: string): object => ({
    ...query(id),
    infiniteQueryOptions: (request: object | symbol = {}) => ({
      queryKey: [...keyOf(scope, id, request), 'infinite'],
      queryFn:
        typeof request === 'symbol'
          ? request
          : ({ signal, pageParam }: { signal: AbortSignal; pageParam: PageParam | null }) =>
              bridge.page(id, fresh(request, signal), pageParam),
      initialPageParam: null,
      // This runs while React renders, so it leaves the error for a circle to the fetch.
      getNextPageParam: ({ next }: AnyPage, all: AnyPage[]) =>
        next && all.some((page) => page.next?.from === next.url) ? { ...next, isRepeat: true } : next,
      retry: false,
    }),
  })

  const mutation = (id: string, targets: Target[] = []): object => ({
    mutationOptions: () => ({
      mutationKey: [scope, id],
      // It invalidates here and not in `onSuccess`, which the application's own `onSuccess` would replace.
      async mutationFn(request: Request | undefined, context?: { client?: QueryClient }) {
        const cache = context?.client
        if (!cache) throw new TypeError('These mutations need TanStack Query 5.89 or later.')
        const changed = (): void => invalidate(cache, scope, targets, request?.params)
        const result = await call(id, request ?? {}).catch((error) => {
          // An aborted request may have arrived.
          changed()
          throw error
        })
        if (result.status < 400 || result.status >= 500 || OUTDATED.includes(result.status)) changed()
        return dataOf(result)
      },
      retry: false,
    }),
  })

  return Object.fromEntries(entries.map(([id, kind, targets]) => [id, { query, list, mutation }[kind](id, targets)]))
}

/** Requests that are sent alike have one key, and it is plain JSON. */
function keyOf(scope: string, id: string, request: object | symbol = {}): Key {
  // A key of its own, or a skipped query would show the data of the request with no parameters.
  if (typeof request === 'symbol') return [scope, id, 'skipped']
  const { params, query, headers, cookies, body, contentType } = request as Record<string, object | undefined>
  const groups = Object.entries({ params, query, headers, cookies }).filter(([, values]) =>
    Object.values(values ?? {}).some((value) => value !== undefined),
  )
  const text = JSON.stringify({ ...Object.fromEntries(groups), body, contentType }, (_, value) => {
    if (value instanceof Blob) throw new TypeError(`${id}: a file cannot be part of a query's key.`)
    return value
  })
  return [scope, id, JSON.parse(text)]
}
