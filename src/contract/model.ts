import type { Finding } from './findings.ts'
import type { Format } from './formats.ts'
import type { JsonObject } from './json.ts'

/** One contract, resolved. Server, types, mock and checks all read this, so they cannot disagree. */
export interface Contract {
  /** The entry file, as an absolute path. */
  file: string
  /** Every local file that was read, the entry included. */
  files: string[]
  title: string
  version: string
  description?: string
  /** The path of the first server URL: empty, or with a leading and no trailing slash. */
  basePath: string
  operations: Operation[]
  /** The webhooks and callbacks. */
  outbound: OutboundCall[]
  /** The named schemas. Every `$ref` in the model points at one of these. */
  schemas: Record<string, Schema>
  securitySchemes: Record<string, SecurityScheme>
  /** The top-level `x-formats`. */
  formats: Format[]
  warnings: Finding[]
  /** The contract as one OpenAPI 3.0, 3.1 or 3.2 document. For writing out; only `contract/` reads inside it. */
  document: JsonObject
}

export const METHODS = ['GET', 'PUT', 'POST', 'DELETE', 'OPTIONS', 'HEAD', 'PATCH', 'TRACE', 'QUERY'] as const

export interface Operation {
  id: string
  /** In upper case. */
  method: string
  /** The template as the contract spells it, without the base path. */
  path: string
  summary?: string
  description?: string
  tags: string[]
  parameters: Parameter[]
  body?: RequestBody
  responses: Response[]
  /** Alternatives. None means public; an empty one means that credentials are optional. */
  security: SecurityRequirement[]
  deprecated: boolean
  /** `x-deprecated-at`, in milliseconds since the epoch. */
  deprecatedAt?: number
  /** `x-sunset`, in milliseconds since the epoch. */
  sunset?: number
  /** `x-cache`. */
  cache?: string
  rateLimit?: RateLimit
  /** `x-preconditions: handler`: the handler evaluates them, and the server does not. */
  ownPreconditions?: boolean
  /** `x-shared`: any signed-in user may call it on records that another created. */
  shared?: boolean
  /** What `x-resource` states. For the facts, stated or inferred, see `resourcesOf`. */
  resource?: ResourceHints
}

/** A request that the API sends: a webhook, or a callback of one of its operations. */
export interface OutboundCall {
  /** What code calls it: a webhook's name, or `operationId.name` for a callback. It is unique. */
  id: string
  name: string
  /** Its `path` is empty. */
  operation: Operation
  /** `url` holds runtime expressions, such as `{$request.body#/callbackUrl}`. It has `parts` if they can be evaluated. */
  callback?: { after: Operation; url: string; parts: Expression[] | undefined }
}

/** What an operation can do to a resource. */
export const ROLES = ['list', 'create', 'read', 'replace', 'patch', 'delete'] as const
export type Role = (typeof ROLES)[number]

export interface ResourceHints {
  name?: string
  role?: Role | 'none'
  collection?: string
  key?: string[]
  /** Empty for `wrapper: false`. */
  wrapper?: string[]
  parentKey?: string
}

export interface RateLimit {
  /** Operations with the same name share one budget. */
  name: string
  limit: number
  /** In seconds. */
  window: number
}

export type ParameterLocation = 'path' | 'query' | 'header' | 'cookie'
export type ParameterStyle =
  'simple' | 'label' | 'matrix' | 'form' | 'spaceDelimited' | 'pipeDelimited' | 'deepObject' | 'cookie'

export interface Parameter {
  /** In lower case for a header. */
  name: string
  /** A header's name as the contract spells it. */
  spelling?: string
  in: ParameterLocation
  required: boolean
  style: ParameterStyle
  explode: boolean
  /** Declared with a JSON `content` instead of a style. */
  json: boolean
  /** `allowEmptyValue`: a query parameter may be sent with no value. */
  allowEmpty?: boolean
  schema: Schema
  description?: string
  deprecated: boolean
  examples: Example[]
}

export interface Example {
  name: string
  value: unknown
}

export interface RequestBody {
  required: boolean
  description?: string
  content: Media[]
}

export type MediaKind = 'json' | Format | 'form' | 'multipart' | 'events' | 'text' | 'binary'

export interface Media {
  /** In lower case and without parameters. It may be a range such as `image/*`. */
  type: string
  kind: MediaKind
  /** Those that the contract declares, such as `profile`, by name in lower case. */
  parameters?: Record<string, string>
  schema: Schema
  /** Added by `x-formats`: the same data as the JSON beside it. */
  derived: boolean
  /** By field, for forms and multipart bodies. */
  encoding: Record<string, FieldEncoding>
  examples: Example[]
}

export interface FieldEncoding {
  /** Media types or ranges. */
  contentTypes: string[]
  style?: ParameterStyle
  explode?: boolean
}

export interface Response {
  /** `200`, `4XX` or `default`. */
  status: string
  description: string
  headers: Parameter[]
  content: Media[]
  links: Link[]
}

export interface Link {
  rel: string
  /** The id of the operation that it leads to. */
  target: string
  description?: string
  parameters: LinkParameter[]
  /** `x-when`: each field, given as path segments, must hold one of the values. */
  when: { field: string[]; values: unknown[] }[]
}

export interface LinkParameter {
  name: string
  in: ParameterLocation
  /** Several parts are joined as text. */
  parts: Expression[]
}

/** A runtime expression of OpenAPI, parsed. */
export type Expression =
  | { from: 'constant'; value: unknown }
  | { from: 'response.body' | 'request.body'; path: string[] }
  | { from: 'request.path' | 'request.query' | 'request.header' | 'response.header'; name: string }

/** Schemes that must all hold, each with the scopes that it must grant. */
export type SecurityRequirement = { scheme: string; scopes: string[] }[]

export type SecurityScheme = { description?: string } & (
  | { type: 'basic' }
  /** HTTP bearer, OAuth 2 and OpenID Connect. `tokenUrl` is that of an OAuth 2 password flow. */
  | { type: 'bearer'; tokenUrl?: string; flows?: TokenFlow[] }
  /** Any other `Authorization` scheme. */
  | { type: 'http'; scheme: string }
  | { type: 'apiKey'; in: 'header' | 'query' | 'cookie'; name: string }
  | { type: 'mutualTLS' }
)

/** One way to get a token: an OAuth 2 flow by its name in OpenAPI, or `openIdConnect`. */
export interface TokenFlow {
  name: string
  /** By their keys in OpenAPI, such as `tokenUrl`. */
  urls: Record<string, string>
}

export type JsonType = 'string' | 'number' | 'integer' | 'boolean' | 'object' | 'array' | 'null'

export interface XmlHints {
  name?: string
  namespace?: string
  prefix?: string
  attribute?: boolean
  wrapped?: boolean
}

/** JSON Schema 2020-12, whichever dialect the contract was written in. */
export interface Schema {
  /** Always `#/components/schemas/<name>`. */
  $ref?: string
  type?: JsonType[]
  format?: string
  enum?: unknown[]
  const?: unknown
  default?: unknown
  examples?: unknown[]
  title?: string
  description?: string
  deprecated?: boolean
  readOnly?: boolean
  writeOnly?: boolean
  xml?: XmlHints
  /** What kind of value a mock should make up, such as `internet.email`. */
  'x-faker'?: unknown
  /** What to say of a value that does not match `pattern`. */
  'x-pattern-message'?: string
  /** The path of the collection whose id this is, or false if it is no reference. See `referenceOf`. */
  'x-reference'?: string | false
  /** `mapping` is complete: each value of the property, with its `$ref`. */
  discriminator?: { propertyName: string; mapping: Record<string, string>; defaultMapping?: string }

  minimum?: number
  maximum?: number
  exclusiveMinimum?: number
  exclusiveMaximum?: number
  multipleOf?: number
  minLength?: number
  maxLength?: number
  pattern?: string
  contentMediaType?: string
  contentEncoding?: string

  items?: Schema | false
  prefixItems?: Schema[]
  unevaluatedItems?: Schema | false
  contains?: Schema
  minContains?: number
  maxContains?: number
  minItems?: number
  maxItems?: number
  uniqueItems?: boolean

  properties?: Record<string, Schema>
  patternProperties?: Record<string, Schema>
  additionalProperties?: Schema | false
  unevaluatedProperties?: Schema | false
  propertyNames?: Schema
  required?: string[]
  dependentRequired?: Record<string, string[]>
  dependentSchemas?: Record<string, Schema>
  minProperties?: number
  maxProperties?: number

  allOf?: Schema[]
  anyOf?: Schema[]
  oneOf?: Schema[]
  not?: Schema
  if?: Schema
  then?: Schema
  else?: Schema
}
