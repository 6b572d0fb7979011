import type { QueryClient } from '@tanstack/react-query'
import type { Key } from './types.ts'

/** A query's id, with each pair of path parameters, the mutation's and the query's, that must have the same value. */
export type Target = [id: string, ...pairs: [string, string][]]

type Params = Record<string, unknown> | undefined

/** It does not wait for the refetch, which could unmount a component before its own `onSuccess` has run. */
export function invalidate(cache: QueryClient, scope: string, targets: Target[], written: Params): void {
  const text = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value))
  const predicate = ({ queryKey }: { queryKey: Key }): boolean => {
    const [owner, operation, request] = queryKey as [unknown, unknown, { params?: Params } | undefined]
    const isSame = ([own, other]: [string, string]): boolean => text(written?.[own]) === text(request?.params?.[other])
    return owner === scope && targets.some(([id, ...pairs]) => id === operation && pairs.every(isSame))
  }
  const running = cache.getQueryCache().findAll({ predicate, fetchStatus: 'fetching' })
  const before = running.map((query) => ({ query, promise: query.promise }))
  void cache.invalidateQueries({ predicate })
  // TanStack Query does not restart a first fetch or an inactive one, though it may bring data from before the write.
  for (const { query, promise } of before) {
    const again = (): Promise<void> => cache.invalidateQueries({ queryKey: query.queryKey, exact: true })
    if (query.promise === promise) promise?.then(again, () => undefined)
  }
}
