import type { DataTag, InfiniteData, QueryClient, SkipToken } from '@tanstack/react-query'

/** The scope, the operation's id, the request, and for an infinite query `'infinite'`. */
export type Key = readonly unknown[]

/** What an operation gives. TanStack Query cannot hold `undefined`, so a response with no body is `null`. */
export type DataOf<Result> = Result extends { ok: true; data: infer Data }
  ? Data extends undefined
    ? null
    : Data
  : never

/** A failure is a `ProblemError`, and its `status` narrows `problem`. Any other error has neither. */
export type ErrorOf<Result> =
  | (Result extends { ok: false } ? Error & Omit<Result, 'ok' | 'data'> : never)
  | (Error & { status?: undefined; problem?: undefined })

/** TanStack Query gives a query its signal. */
export type Unsignalled<Request> = Request extends unknown ? Omit<Request, 'signal' | 'ifMatch' | 'reconnect'> : never
export type Arguments<Request> = Record<never, never> extends Request ? [request?: Request] : [request: Request]
export type Filter<Request> = { [Group in keyof Request]?: Partial<Request[Group]> }

/** Where a page starts. It is plain JSON, so a cache can be dehydrated or stored. */
export interface PageParam {
  readonly url: string
  readonly from: string
}

export interface Page<Data, Item> {
  items: Item[]
  /** The whole response body, with fields such as `total`. */
  data: Data
  next: PageParam | null
}

export interface QueryOptions<Result, Skip = never> {
  queryKey: DataTag<Key, DataOf<Result>, ErrorOf<Result>>
  queryFn: ((context: { signal: AbortSignal }) => Promise<DataOf<Result>>) | Skip
  /** False, since the client repeats what is safe to repeat. This is also where hooks infer the error's type. */
  retry: false | ((count: number, error: ErrorOf<Result>) => boolean)
}

export interface InfiniteOptions<Result, Item, Skip = never> extends Pick<QueryOptions<Result>, 'retry'> {
  queryKey: DataTag<Key, InfiniteData<Page<DataOf<Result>, Item>, PageParam | null>, ErrorOf<Result>>
  queryFn:
    | ((context: { signal: AbortSignal; pageParam: PageParam | null }) => Promise<Page<DataOf<Result>, Item>>)
    | Skip
  initialPageParam: PageParam | null
  getNextPageParam: (last: Page<DataOf<Result>, Item>, all: Page<DataOf<Result>, Item>[]) => PageParam | null
}

export interface MutationOptions<Request, Result> extends Pick<QueryOptions<Result>, 'retry'> {
  mutationKey: Key
  mutationFn: (
    request: Record<never, never> extends Request ? Request | Nothing : Request,
    context: { client: QueryClient },
  ) => Promise<DataOf<Result>>
}

// biome-ignore lint/suspicious/noConfusingVoidType: only `void` lets `mutate()` be called with no argument
export type Nothing = void | undefined

export interface Query<Request, Result> {
  /** For `useQuery`, `useSuspenseQuery` and the methods of a `QueryClient`. */
  queryOptions(...request: Arguments<Unsignalled<Request>>): QueryOptions<Result>
  queryOptions(request: Unsignalled<Request> | SkipToken): QueryOptions<Result, SkipToken>
  /** Matches this operation's queries, infinite ones too, whose requests have these values. */
  queryFilter(request?: Filter<Unsignalled<Request>>): { queryKey: Key }
}

export interface ListQuery<Request, Result, Item> extends Query<Request, Result> {
  /** For `useInfiniteQuery`. */
  infiniteQueryOptions(...request: Arguments<Unsignalled<Request>>): InfiniteOptions<Result, Item>
  infiniteQueryOptions(request: Unsignalled<Request> | SkipToken): InfiniteOptions<Result, Item, SkipToken>
}

export interface Mutation<Request, Result> {
  /** For `useMutation`. It invalidates the queries that the operation changes. */
  mutationOptions(): MutationOptions<Request, Result>
}

export type ItemOf<Call> = Call extends { items(...request: never): AsyncGenerator<infer Item, void> } ? Item : never
