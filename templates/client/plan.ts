import type { CallOptions, Failure, Success } from './public-types.ts'

export type Group = 'params' | 'query' | 'headers' | 'cookies'
export type Values = Record<string, unknown>

/** What the contract says about calling one operation. */
export interface Plan {
  id: string
  method: string
  /** Literal text at the even places, and names of parameters at the odd ones. */
  path: string[]
  parameters?: ParameterPlan[]
  /** The first is the default. */
  bodies?: BodyPlan[]
  accept?: string
  /** How to read a success where its media type does not settle that. */
  read?: 'file' | 'text' | 'json-events'
  /** Alternatives, each a list of schemes. */
  security?: SchemePlan[][]
  /** A write to a resource that can be read. */
  conditional?: boolean
  /** For an action such as `/orders/1/payment`, the end of its path. The rest names the resource that it changes. */
  action?: string
  list?: ListPlan
  links?: LinkPlan[]
}

export interface ParameterPlan {
  name: string
  in: Group
  /** A style of OpenAPI, or `json`. A field of a form may have none, which is `''`. */
  style: string
  explode?: boolean
  /** Where null is sent as an empty value: `''` is the value itself, and `/a` a field. Any other null is left out. */
  nulls?: string[]
}

export interface BodyPlan {
  type: string
  kind: 'json' | 'form' | 'multipart' | 'raw'
  fields?: ParameterPlan[]
  /** The media types that the contract gives to the parts of a multipart body. */
  partTypes?: Record<string, string>
}

/** The credential goes after `prefix` in the named parameter. */
export interface SchemePlan {
  scheme: string
  in: Group
  name: string
  prefix?: string
}

export interface ListPlan {
  field?: string
  style?: 'cursor' | 'offset' | 'page'
  position?: string
  first?: number
  next?: string[]
  total?: string[]
  /** A field that says whether there are more pages. */
  more?: string[]
}

export interface LinkPlan {
  rel: string
  target: string
  status: string
  /** Each part is a path into `{ request, response }`, or a constant. */
  parameters: { name: string; in: Group; parts: ({ path: string[] } | { value: unknown })[] }[]
}

export interface CallRequest extends CallOptions, Partial<Record<Group, Values>> {
  body?: unknown
  contentType?: string
  accept?: string
  /** The result whose link this request follows. */
  basis?: { subject: string | undefined; etag: string | undefined; identity: string }
  /** How the browser's cache is used. */
  cache?: 'no-cache' | 'no-store'
  /** Where an event stream resumes. Empty text removes a `Last-Event-ID` that the application set. */
  lastEventId?: string | undefined
}

export type AnySuccess = Omit<Success<number, unknown>, 'follow'>
export type AnyResult = AnySuccess | Failure<number>

export function isRecord(value: unknown): value is Values {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function valueAt(root: unknown, path: readonly string[]): unknown {
  const own = (value: unknown, key: string): unknown => Object.getOwnPropertyDescriptor(value ?? {}, key)?.value
  return path.reduce(own, root)
}
