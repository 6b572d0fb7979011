// The extensions as JSON Schema. `doNotSuggest` and `patternErrorMessage` are for editors.
import { FORMATS } from '../../src/contract/formats.ts'
import type { JsonObject } from '../../src/contract/json.ts'
import { ROLES } from '../../src/contract/model.ts'

const format = { enum: ['json', ...FORMATS] }
const count = { type: 'integer', minimum: 1 }
const text = { type: 'string', pattern: '\\S', patternErrorMessage: 'It cannot be empty.' }
const path = { type: 'string', pattern: '^/', patternErrorMessage: 'Write a path, such as /books.' }
const scalar = { type: ['string', 'number', 'boolean', 'null'] }
const orFalse = (schema: JsonObject): JsonObject => ({ anyOf: [schema, { const: false }] })

const DAY = String.raw`((0[1-9]|1[0-2])-(0[1-9]|[12]\d)|(0[13-9]|1[0-2])-30|(0[13578]|1[02])-31)`
const date = {
  type: 'string',
  pattern: String.raw`^\d{4}-${DAY}(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d))?$`,
  patternErrorMessage: 'Write a date, such as 2027-06-30 or 2027-06-30T12:00:00Z.',
}
const DIRECTIVE = String.raw`[A-Za-z-]+(=(\d+|"[\w ,-]*"))?`

export const EXTENSION_SCHEMAS: Record<string, JsonObject> = {
  'x-formats': {
    description: 'Offers every JSON response in these formats too. Requests may also use xml and yaml.',
    anyOf: [{ type: 'array', items: format }, format],
  },
  'x-rate-limit': {
    description:
      'Limits the requests of each client. At the top level, all operations share the limit. An operation with its own limit is counted separately.',
    type: 'object',
    required: ['limit', 'window'],
    properties: {
      limit: { description: 'The number of requests allowed in one window.', ...count },
      window: { description: 'The length of the window, in seconds.', ...count },
    },
  },
  'x-cache': {
    description:
      'The Cache-Control header of a successful read, such as "public, max-age=60". The default is no-cache.',
    type: 'string',
    pattern: `^${DIRECTIVE}( *, *${DIRECTIVE})*$`,
    patternErrorMessage: 'Write a Cache-Control value, such as "public, max-age=60".',
    examples: ['public, max-age=60', 'private, max-age=60', 'no-store'],
  },
  'x-preconditions': {
    description: 'The handler, instead of the server, evaluates If-Match and the other conditional request headers.',
    enum: ['handler'],
  },
  'x-deprecated-at': { description: 'When the operation was deprecated, for the Deprecation header.', ...date },
  'x-sunset': { description: 'When the operation will be removed, for the Sunset header.', ...date },
  'x-shared': {
    description:
      "Tells `specbound check` that any signed-in user may call this on another user's records. `read` allows only reads. It has no effect on the server.",
    enum: [true, false, 'read'],
  },
  'x-resource': {
    description: 'Corrects what Specbound infers about a resource. State only the fields that were inferred wrongly.',
    type: 'object',
    additionalProperties: false,
    properties: {
      role: { description: 'What the operation does to the resource.', enum: [...ROLES, 'none'] },
      name: { description: 'What one item is called. Paths with the same name share their records.', ...text },
      collection: { description: 'The path of the collection that this path belongs to.', ...path },
      key: {
        description:
          "The field that holds the item's id. false means that the path parameter is a value, and not an id.",
        ...orFalse(text),
      },
      parentKey: { description: 'The field that holds the id of the parent resource.', ...text },
      wrapper: {
        description: 'The field of the body that holds the item or the list. false means the whole body.',
        ...orFalse(text),
      },
    },
  },
  'x-when': {
    description: 'Offers the link only if each of these fields of the response has one of the listed values.',
    type: 'object',
    additionalProperties: { anyOf: [scalar, { type: 'array', items: scalar }] },
  },
  'x-pattern-message': {
    description: 'The error message for a value that does not match the `pattern` of this schema.',
    ...text,
  },
  'x-reference': {
    description: 'The path of the collection whose ids this field holds. false means that it is not a reference.',
    ...orFalse(path),
  },
  'x-faker': {
    description:
      "The Faker method that generates this value in the mock's dynamic data, optionally with its arguments.",
    type: ['string', 'object'],
    minProperties: 1,
    examples: ['person.fullName', 'internet.email'],
  },
  'x-links': { description: "Writes the response's links into this XML element, as Atom links.", type: 'boolean' },
  'x-webhooks': { description: 'Declares webhooks in OpenAPI 3.0. In OpenAPI 3.1 and later, use `webhooks`.' },
  'x-nullable': { description: 'Swagger 2.0 only: the value may be null.', type: 'boolean', doNotSuggest: true },
  'x-example': { description: 'Swagger 2.0 only: an example value of the parameter.', doNotSuggest: true },
}
