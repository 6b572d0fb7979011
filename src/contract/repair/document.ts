import type { Dialect } from '../document/dialect.ts'
import { GRAMMAR, type Kind, type Slot } from '../document/grammar.ts'
import type { Sources } from '../files/sources.ts'
import { suggest } from '../findings.ts'
import { asList, asObject, isObject, type JsonObject } from '../json.ts'
import { METHODS } from '../model.ts'
import { isUpgrade, type Repairing, setAside, takeValueKeywords } from './repairing.ts'
import { repairSchema } from './schema.ts'
import { unquoted } from './schema-values.ts'

const words = (text: string): Set<string> => new Set(text.split(/\s+/))

/** The members that each object may have, in any version of OpenAPI 3. */
export const KEYS: Partial<Record<Kind, Set<string>>> = {
  document: words('openapi $self info jsonSchemaDialect servers paths webhooks components security tags externalDocs'),
  components: new Set(Object.keys(GRAMMAR.components)),
  pathItem: words(`summary description servers parameters additionalOperations ${METHODS.join(' ').toLowerCase()}`),
  operation: words(`tags summary description externalDocs operationId parameters requestBody responses callbacks
    deprecated security servers`),
  parameter: words(`name in description required deprecated allowEmptyValue style explode allowReserved schema example
    examples content`),
  requestBody: words('description content required'),
  response: words('summary description headers content links'),
  media: words('description schema itemSchema example examples encoding prefixEncoding itemEncoding'),
}

/** Repairs the bundled document in place, apart from its schemas, so that it is valid OpenAPI wherever that is clear. */
export function repairDocument(document: JsonObject, dialect: Dialect, sources: Sources): void {
  visit(document, 'document', { dialect, sources })
}

function visit(value: unknown, slot: Slot, repairing: Repairing): void {
  if (slot === 'schema' || slot === 'leaf' || typeof value !== 'object' || value === null) return
  const node = value as JsonObject
  if (typeof node.$ref === 'string') return
  if (typeof slot !== 'string') {
    if (slot.each === 'schema') return
    for (const key of Object.keys(node)) {
      if (key.startsWith('x-') && slot.each !== 'parameter') continue
      // `200:` or `application/json:` with nothing after it.
      if (node[key] === null && !Array.isArray(node)) node[key] = repairing.sources.place({}, [node, key])
      visit(node[key], slot.each, repairing)
    }
  } else if (isObject(node)) {
    RULES[slot]?.(node, repairing)
    for (const key of Object.keys(node)) {
      if (key.startsWith('x-')) checkExtension(node, key, slot, repairing)
      if (KEYS[slot]?.has(key) === false && !key.startsWith('x-')) ignore(node, key, slot, repairing)
      else if (node[key] === null && GRAMMAR[slot][key] === 'operation')
        node[key] = repairing.sources.place({}, [node, key])
      else if (node[key] === null && key !== 'example') delete node[key]
      else if (typeof node[key] !== 'object') repairScalar(node, key, repairing)
      if (!Object.hasOwn(GRAMMAR[slot], key)) continue
      const inner = GRAMMAR[slot][key] as Slot
      if (key === 'x-webhooks') repairing.sources.report.leniently(() => visit(node[key], inner, repairing))
      else visit(node[key], inner, repairing)
    }
  }
}

const HINTS: Record<string, string> = {
  'response schema': 'In OpenAPI 3 it goes under `content` and a media type.',
  'requestBody schema': 'It goes under `content` and a media type.',
  'media type': 'Put the schema under `schema`.',
  'media properties': 'Put the schema under `schema`.',
  'document definitions': 'In OpenAPI 3 schemas go under `components.schemas`.',
}

/** A misspelt key would otherwise drop what it holds without a word; for `security`, that opens the operation. */
function ignore(node: JsonObject, key: string, kind: Kind, { sources: { report } }: Repairing): void {
  const remedy = HINTS[`${kind} ${key}`] ?? `${suggest(key, KEYS[kind] ?? [])}Check its spelling and its indentation.`
  if (suggest(key.trim(), ['security']) || key === 'securedBy') {
    report.error('bad-security', [node, key], `"${key}" has no effect here.`, remedy)
  } else report.warn('unknown-key', [node, key], `"${key}" has no meaning here and is ignored.`, remedy)
  setAside(node, key)
}

/** Specbound's extensions, with the objects that they are read from. */
export const EXTENSIONS = new Map<string, Kind[]>([
  ['x-formats', ['document']],
  ['x-rate-limit', ['document', 'operation']],
  ['x-sunset', ['document', 'operation']],
  ['x-cache', ['operation']],
  ['x-deprecated-at', ['operation']],
  ['x-preconditions', ['operation']],
  ['x-shared', ['document', 'pathItem', 'operation']],
  ['x-resource', ['pathItem', 'operation']],
])
const PLACES: Partial<Record<Kind, string>> = {
  document: 'the top level',
  pathItem: 'a path',
  operation: 'an operation',
}

/** Any `x-` key is valid OpenAPI, so a misspelt or misplaced rate limit would be no limit, without a word. */
function checkExtension(node: JsonObject, key: string, kind: Kind, { sources: { report } }: Repairing): void {
  const places = EXTENSIONS.get(key)
  if (places?.includes(kind) || !['document', 'pathItem', 'operation', 'response'].includes(kind)) return
  const remedy = places
    ? `Move it to ${places.map((place) => PLACES[place]).join(' or ')}.`
    : suggest(key, EXTENSIONS.keys()).trim()
  if (remedy) report.warn('foreign-extension', [node, key], `"${key}" has NO effect here.`, remedy)
}

function repairScalar(node: JsonObject, key: string, { sources }: Repairing): void {
  const value = node[key]
  if (typeof value !== 'string') {
    if (/^(name|summary|description|operationId)$/.test(key) && value !== undefined)
      node[key] = sources.textAt(node, key)
  } else if (key === 'required' || key === 'deprecated' || key === 'explode') {
    node[key] = unquoted(value, true)
    if (typeof node[key] !== 'boolean') {
      sources.report.error('bad-structure', [node, key], `"${key}" must be true or false.`, 'Correct the value.')
    }
  } else if (key === 'tags') node.tags = [value]
}

const RULES: Partial<Record<Kind, (node: JsonObject, repairing: Repairing) => void>> = {
  document: repairRoot,
  pathItem: (item) => {
    for (const key of Object.keys(item)) {
      if (!METHODS.some((method) => method === key.toUpperCase()) || key.toLowerCase() in item) continue
      item[key.toLowerCase()] = item[key]
      delete item[key]
    }
  },
  operation: (node, { sources }) => {
    if (Array.isArray(node.tags)) node.tags = node.tags.map((_, at, tags) => sources.textAt(tags, at))
    const { responses } = node
    if (!isObject(responses)) return
    if (Object.keys(responses).length === 0) delete node.responses
    for (const status of Object.keys(responses).filter((key) => /^\dxx$/i.test(key) && !key.endsWith('XX'))) {
      responses[status.toUpperCase()] = responses[status]
      delete responses[status]
    }
  },
  response: (node) => {
    node.description ??= ''
  },
  parameter: repairParameter,
}

function repairRoot(document: JsonObject, { dialect, sources }: Repairing): void {
  if (!isUpgrade(dialect) && !/^3\.\d\.\d+$/.test(String(document.openapi))) document.openapi = `${dialect}.0`
  const info = sources.derive({ ...asObject(document.info) }, isObject(document.info) ? document.info : document)
  for (const [key, assumed] of [
    ['title', 'API'],
    ['version', '1'],
  ] as const) {
    info[key] = (info[key] ?? null) === null ? assumed : sources.textAt(info, key)
  }
  if (info.description === null) delete info.description
  document.info = info
  document.paths ??= {}
  if (isObject(document.servers)) document.servers = [document.servers]
  for (const server of asList(document.servers).filter(isObject)) {
    if (!isObject(server.variables)) continue
    const variables = Object.entries(server.variables).map(([name, given]) => {
      const variable = { ...asObject(given) }
      if (typeof variable.default === 'number') variable.default = sources.textAt(asObject(given), 'default')
      if (Array.isArray(variable.enum)) variable.enum = variable.enum.map((_, at, all) => sources.textAt(all, at))
      return [name, variable]
    })
    server.variables = Object.fromEntries(variables)
  }
}

function repairParameter(node: JsonObject, { dialect, sources }: Repairing): void {
  if (node.in === 'path') node.required = true
  if ((node.content ?? null) !== null) return
  const misplaced = takeValueKeywords(node)
  const [first] = Object.keys(misplaced)
  if (first === undefined) node.schema ??= {}
  else {
    const message = `In OpenAPI 3 "${first}" belongs in a parameter's \`schema\`, and is read as if it were there.`
    sources.report.warn('misplaced-keyword', [node, first], message, 'Move it there.')
    repairSchema(sources.derive(misplaced, node), dialect, sources)
    node.schema = sources.derive({ ...misplaced, ...asObject(node.schema) }, isObject(node.schema) ? node.schema : node)
  }
  const isText = asObject(node.schema).type === 'string'
  if (isText && /^(number|boolean)$/.test(typeof node.example)) node.example = sources.textAt(node, 'example')
}
