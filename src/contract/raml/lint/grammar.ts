import { suggest } from '../../findings.ts'
import { templateNames } from '../../path-template.ts'
import { FACETS, isWrapped, userFacetsOf } from '../facets.ts'
import { applyInheritance, byMediaType } from '../inheritance.ts'
import { METHODS, member, membersOf, type Node, nameIn, textOf } from '../node.ts'
import { checkAnnotations, TARGETS } from './annotations.ts'
import { type Linting, type Rule, warn } from './linting.ts'
import { all, listOf, mapping, named, oneOf, scalar } from './rules.ts'
import { checkNamedType, inlineType, TYPE_RULES, withoutSlashes } from './types.ts'

const text = scalar('text', /^/, 'Put quotes around text that holds a colon or brackets, or start it with `|`.')
const flag = scalar('true or false', /^(true|false|yes|no|on|off)$/i, 'Write `true` or `false`.')
const uriTemplate = scalar(
  'a URI whose braces are paired',
  /^[^{}]*(\{[^{}]+\}[^{}]*)*$/,
  'Write a parameter like {id}.',
)
const TOP_LEVEL_TYPES = 'application audio font image message model multipart text video'.split(' ')

/** An unregistered top-level type may be a private one, so it is reported only where a usual one was meant. */
const mediaType: Rule = (node, linting) => {
  const name = textOf(linting, node) ?? nameIn(node)
  const [type = '', subtype = ''] = name.toLowerCase().split('/')
  const guess = TOP_LEVEL_TYPES.includes(type) ? '' : suggest(type, TOP_LEVEL_TYPES)
  if (subtype && !guess && (TOP_LEVEL_TYPES.includes(type) || !/^(json|xml)$/.test(subtype))) return
  warn(linting, 'bad-value', node, `"${name}" is not a media type.`, `${guess}Write it like application/json.`)
}

const protocols = listOf(oneOf('a protocol', ['HTTP', 'HTTPS'], /^https?$/i))
const described = { displayName: text, description: text }

const example: Rule = (node, linting) => {
  if (isWrapped(node, ['strict', 'displayName', 'description'])) checkAnnotations(node, ['Example'], linting)
}

const TYPE_KEYS: Record<string, Rule> = {
  ...described,
  type: (node, linting) => listOf(inline)(node, linting),
  items: (node, linting) => inline(node, linting),
  properties: (node, linting) => named(inline)(node, linting),
  formParameters: (node, linting) => named(inline)(node, linting),
  additionalProperties: flag,
  required: flag,
  example,
  examples: (node, linting) => {
    for (const each of membersOf(node).values()) example(each, linting)
  },
  xml: mapping({ keys: { attribute: flag, wrapped: flag, name: text, namespace: text, prefix: text } }),
}

const declaration =
  (targets: string[], keys: Record<string, Rule> = {}): Rule =>
  (node, linting) => {
    const isJsonSchema =
      member(node, '$schema') || member(node, '$ref') || Array.isArray(member(node, 'required')?.value)
    if (isJsonSchema) return
    if (node.value instanceof Map) {
      const others = linting.isTemplate || [...FACETS, ...userFacetsOf(node).map(({ name }) => name)]
      mapping({ targets, keys: { ...TYPE_KEYS, ...keys }, others, either: ['type', 'schema'] })(node, linting)
    }
    if (linting.isTemplate || typeof node.value !== 'object') return
    for (const rule of TYPE_RULES) rule(node, linting)
  }

const inline = all(declaration(['TypeDeclaration']), inlineType)
const parameters = named(inline)
const unconverted: Rule = (node, linting) => {
  if (!linting.isTemplate) linting.unconverted.push(node)
}

const body =
  (target: string): Rule =>
  (node, linting) => {
    const content = all(declaration([target, 'TypeDeclaration']), inlineType)
    if ([...membersOf(node).keys()].some((key) => key.includes('<<'))) return
    // Whether a body lacks a media type is reported where it is used.
    const byType = byMediaType({ ...linting, mediaTypes: ['*/*'] }, node)
    named(content, (value, inner) => mediaType({ ...inner, value }, linting))(byType, linting)
  }

const response = mapping({
  // The RAML TCK lets a method's annotations stand on its responses too.
  targets: ['Response', 'Method'],
  keys: { ...described, headers: parameters, body: body('ResponseBody') },
})

const method = (...targets: string[]): Rule =>
  mapping({
    targets,
    keys: {
      ...described,
      queryParameters: parameters,
      queryString: all(inline, unconverted),
      headers: parameters,
      body: body('RequestBody'),
      responses: named(response),
      protocols,
    },
    others: ['is', 'securedBy', 'baseUriParameters', 'usage'],
    either: ['queryParameters', 'queryString'],
  })

const resource = (...targets: string[]): Rule =>
  mapping({
    targets,
    keys: {
      ...described,
      ...Object.fromEntries(METHODS.map((name) => [name, method('Method')])),
      uriParameters: named(all(inline, withoutSlashes)),
    },
    others: [
      'is',
      'type',
      'securedBy',
      'baseUriParameters',
      'usage',
      ...(targets.includes('ResourceType') ? [] : ['/']),
    ],
  })

const template =
  (rule: Rule): Rule =>
  (node, linting) =>
    rule(node, { ...linting, isTemplate: true })

const settings = (required: string[], keys: Record<string, Rule>): Rule =>
  mapping({
    targets: ['SecuritySchemeSettings'],
    keys: { ...Object.fromEntries(required.map((key) => [key, text])), ...keys },
    required,
  })

const GRANTS = ['authorization_code', 'password', 'client_credentials', 'implicit']
const SETTINGS: Record<string, Rule> = {
  'OAuth 1.0': settings(['requestTokenUri', 'authorizationUri', 'tokenCredentialsUri'], {
    signatures: listOf(oneOf('a signature method', ['HMAC-SHA1', 'RSA-SHA1', 'PLAINTEXT'])),
  }),
  'OAuth 2.0': settings(['accessTokenUri', 'authorizationGrants'], {
    authorizationUri: text,
    // RAML 0.8 has other names for the four, and an absolute URI names an extension grant.
    authorizationGrants: listOf(oneOf('a grant', GRANTS, /^(code|token|owner|credentials)$|^[a-z][\w+.-]*:/i)),
    scopes: listOf(text),
  }),
}

const securityScheme = all(
  mapping({
    targets: ['SecurityScheme'],
    keys: {
      ...described,
      type: oneOf(
        'a type of security scheme',
        [...Object.keys(SETTINGS), 'Basic Authentication', 'Digest Authentication', 'Pass Through', 'x-<name>'],
        /^x-/,
      ),
      describedBy: method('SecurityScheme'),
    },
    others: ['settings'],
    required: ['type'],
  }),
  (node, linting) => {
    const type = textOf(linting, member(node, 'type')) ?? ''
    if (Object.hasOwn(SETTINGS, type)) SETTINGS[type]?.(member(node, 'settings') ?? { ...node, value: null }, linting)
  },
)

const DECLARATIONS = {
  traits: named(template(method('Trait', 'Method'))),
  resourceTypes: named(template(resource('ResourceType', 'Resource'))),
  types: named(declaration(['TypeDeclaration']), checkNamedType),
  schemas: named(declaration(['TypeDeclaration'])),
  annotationTypes: named(
    all(declaration(['AnnotationType'], { allowedTargets: listOf(oneOf('a target', TARGETS)) }), unconverted),
  ),
  securitySchemes: named(securityScheme),
}

export const library = mapping({
  targets: ['Library'],
  keys: { ...DECLARATIONS, usage: text },
  others: ['uses'],
  either: ['types', 'schemas'],
})

export const api = all(
  mapping({
    targets: ['API', 'Overlay', 'Extension'],
    keys: {
      ...DECLARATIONS,
      title: text,
      description: text,
      version: text,
      baseUri: uriTemplate,
      baseUriParameters: named(all(inline, unconverted)),
      protocols,
      mediaType: listOf(mediaType),
      documentation: listOf(
        mapping({
          targets: ['DocumentationItem'],
          keys: { title: text, content: text },
          required: ['title', 'content'],
        }),
      ),
    },
    others: true,
    required: ['title'],
    either: ['types', 'schemas'],
  }),
  checkBaseUriParameters,
  (root, linting) => checkResources(root, '', new Set(), linting),
)

function checkBaseUriParameters(root: Node, linting: Linting): void {
  const names = templateNames(textOf(linting, member(root, 'baseUri')) ?? '')
  for (const [name, node] of membersOf(member(root, 'baseUriParameters'))) {
    const value = member(node, 'default') ?? member(node, 'example')
    if (value) linting.samples.push({ code: 'bad-example', what: `The value of {${name}}`, value, type: node })
    if (names.includes(name.replace(/\?$/, ''))) continue
    const message = `There is no {${name}} in "baseUri", so this parameter is ignored.`
    warn(linting, 'unused-parameter', node, message, `${suggest(name, names)}Name it as the URI does, or remove it.`)
  }
}

/** Each resource is checked with its traits and resource types applied, since only then are its types complete. */
function checkResources(holder: Node, parent: string, paths: Set<string>, linting: Linting): void {
  for (const [key, node] of membersOf(holder)) {
    if (!key.startsWith('/')) continue
    const path = parent + key
    uriTemplate({ ...node, value: key }, linting)
    if (paths.has(path) && !linting.isOld) {
      warn(linting, 'repeated-route', node, `The resource ${path} is declared twice.`, 'Merge the two.')
    }
    paths.add(path)
    resource('Resource')(applyInheritance(linting, node, path), linting)
    checkResources(node, path, paths, linting)
  }
}
