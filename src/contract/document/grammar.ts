import { METHODS } from '../model.ts'

/** The objects of the OpenAPI specification that can hold a reference or a schema. */
export type Kind =
  | 'document'
  | 'components'
  | 'pathItem'
  | 'operation'
  | 'parameter'
  | 'requestBody'
  | 'response'
  | 'media'
  | 'encoding'
  | 'schema'
  | 'leaf'

/** An object of one kind, or a list or map of them. */
export type Slot = Kind | { each: Slot }

const each = (slot: Slot): Slot => ({ each: slot })

export const SUBSCHEMA = [
  'items',
  'unevaluatedItems',
  'contains',
  'additionalProperties',
  'unevaluatedProperties',
  'propertyNames',
  'not',
  'if',
  'then',
  'else',
] as const
export const SUBSCHEMA_LISTS = ['allOf', 'anyOf', 'oneOf', 'prefixItems'] as const
export const SUBSCHEMA_MAPS = ['properties', 'patternProperties', 'dependentSchemas'] as const

/** Which member holds what. Examples and defaults are left out: a `$ref` inside them is data. */
export const GRAMMAR: Record<Kind, Record<string, Slot>> = {
  document: {
    info: 'leaf',
    servers: each('leaf'),
    tags: each('leaf'),
    components: 'components',
    paths: each('pathItem'),
    webhooks: each('pathItem'),
    // The usual way to declare them in OpenAPI 3.0.
    'x-webhooks': each('pathItem'),
    // Swagger 2.0 keeps its components at the top.
    parameters: each('parameter'),
    responses: each('response'),
    securityDefinitions: each('leaf'),
  },
  components: {
    schemas: each('schema'),
    parameters: each('parameter'),
    headers: each('parameter'),
    requestBodies: each('requestBody'),
    responses: each('response'),
    pathItems: each('pathItem'),
    mediaTypes: each('media'),
    callbacks: each(each('pathItem')),
    examples: each('leaf'),
    links: each('leaf'),
    securitySchemes: each('leaf'),
  },
  pathItem: {
    parameters: each('parameter'),
    ...Object.fromEntries(METHODS.map((method) => [method.toLowerCase(), 'operation'])),
    additionalOperations: each('operation'),
  },
  operation: {
    parameters: each('parameter'),
    requestBody: 'requestBody',
    responses: each('response'),
    callbacks: each(each('pathItem')),
  },
  parameter: { schema: 'schema', items: 'schema', content: each('media'), examples: each('leaf') },
  requestBody: { content: each('media') },
  response: { schema: 'schema', headers: each('parameter'), content: each('media'), links: each('leaf') },
  media: { schema: 'schema', itemSchema: 'schema', examples: each('leaf'), encoding: each('encoding') },
  encoding: { headers: each('parameter') },
  schema: {
    ...Object.fromEntries(SUBSCHEMA.map((keyword) => [keyword, 'schema'])),
    ...Object.fromEntries([...SUBSCHEMA_LISTS, ...SUBSCHEMA_MAPS, '$defs'].map((keyword) => [keyword, each('schema')])),
  },
  leaf: {},
}
