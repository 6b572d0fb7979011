import { unusedName } from '../document/operation-id.ts'
import { suggest } from '../findings.ts'
import { compact, type JsonObject, setOwn } from '../json.ts'
import { propertiesIn } from './lineage.ts'
import {
  type Declaration,
  entriesOf,
  isEmpty,
  itemsOf,
  member,
  membersOf,
  type Node,
  nameIn,
  type Raml,
  textOf,
} from './node.ts'
import type { FileScope } from './scope.ts'
import { componentNames } from './type-names.ts'

const HTTP_SCHEMES: [RegExp, string][] = [
  [/^basic/i, 'basic'],
  [/^digest/i, 'digest'],
  [/^oauth ?1/i, 'OAuth'],
]
/** By the names that RAML 0.8 and 1.0 have for each grant. */
const FLOWS: [RegExp, name: string, urls: string[]][] = [
  [/^(authorization_)?code$/, 'authorizationCode', ['authorizationUrl', 'tokenUrl']],
  [/^(implicit|token)$/, 'implicit', ['authorizationUrl']],
  [/^(password|owner)$/, 'password', ['tokenUrl']],
  [/^(client_)?credentials$/, 'clientCredentials', ['tokenUrl']],
]

/** Converts security schemes and `securedBy`. No scheme is ever dropped, since that would open what it protects. */
export class Security {
  readonly schemes: JsonObject = {}
  readonly #raml: Raml
  /** For each scheme, the alternative sets of OpenAPI schemes that it became. */
  readonly #ways = new Map<Declaration, string[][]>()
  readonly #taken: Set<string>

  constructor(raml: Raml, scopes: FileScope[]) {
    this.#raml = raml
    const names = componentNames(scopes, 'securitySchemes')
    this.#taken = new Set(names.values())
    for (const [declaration, name] of names) this.#ways.set(declaration, this.#convert(name, declaration.node))
  }

  /** `null` among the schemes means that none is needed. */
  requirements(securedBy: Node): JsonObject[] {
    const raml = this.#raml
    if (itemsOf(securedBy).every(isEmpty)) return []
    for (const { value, place } of itemsOf(securedBy)) {
      if (!(value instanceof Map && value.size === 0)) continue
      raml.sources.report.error('bad-security', place, 'This names no scheme.', 'For a public method write `[null]`.')
    }
    return usesIn(securedBy).flatMap(({ name, settings, node }) => {
      if (name === undefined) return [{}]
      if (settings) this.#checkSettings(name, settings)
      const declaration = node.scope.find('securitySchemes', name)
      const scopes = itemsOf(member(settings, 'scopes')).map((scope) => textOf(raml, scope) ?? nameIn(scope))
      return ((declaration && this.#ways.get(declaration)) ?? [[name]]).map((way) =>
        raml.sources.place(Object.fromEntries(way.map((scheme) => [scheme, [...scopes]])), node.place),
      )
    })
  }

  /** What the schemes say that a refused caller is told, by status. */
  responses(securedBy: Node | undefined): [string, Node][] {
    return usesIn(securedBy).flatMap(({ name, node }) => {
      const scheme = name === undefined ? undefined : node.scope.find('securitySchemes', name)
      return entriesOf(this.#raml, member(member(scheme?.node, 'describedBy'), 'responses'))
    })
  }

  /** Scopes that went unread would let in a caller who lacks them. */
  #checkSettings(name: string, settings: Node): void {
    const { report } = this.#raml.sources
    const remedy = `Write it like \`${name}: { scopes: [read] }\`.`
    if (!(settings.value instanceof Map) && !isEmpty(settings)) {
      report.error(
        'bad-security',
        settings.place,
        `The scopes that "${name}" requires are not listed under "scopes".`,
        remedy,
      )
    }
    for (const [key, { place }] of [...membersOf(settings)].filter(([each]) => each !== 'scopes')) {
      if (suggest(key, ['scopes'])) report.error('bad-security', place, `"${key}" has no effect here.`, remedy)
      else report.warn('unsupported', place, `The parameter "${key}" of "${name}" is NOT checked.`, remedy)
    }
  }

  #convert(name: string, node: Node): string[][] {
    const raml = this.#raml
    const type = textOf(raml, member(node, 'type')) ?? ''
    const add = (key: string, scheme: JsonObject): string => {
      const described = { ...scheme, description: textOf(raml, member(node, 'description')) }
      setOwn(this.schemes, key, raml.sources.place(compact(described), node.place))
      return key
    }
    const describedBy = member(node, 'describedBy')
    const keys = [
      ...propertiesIn(raml, member(describedBy, 'headers')).map((key) => ({ ...key, in: 'header' })),
      ...propertiesIn(raml, member(describedBy, 'queryParameters')).map((key) => ({ ...key, in: 'query' })),
      ...propertiesIn(raml, member(member(describedBy, 'queryString'), 'properties')).map((key) => ({
        ...key,
        in: 'query',
      })),
    ]
    const http = HTTP_SCHEMES.find(([pattern]) => pattern.test(type))
    if (http || /^oauth ?2/i.test(type)) {
      for (const key of keys.filter((each) => each.name.toLowerCase() !== 'authorization')) {
        const message = `The credentials of "${name}" are read from the Authorization header, and not from "${key.name}".`
        raml.sources.report.warn('unsupported', key.node.place, message, 'To accept it, add a Pass Through scheme.')
      }
      return [[add(name, http ? { type: 'http', scheme: http[1] } : { type: 'oauth2', flows: this.#flows(node) })]]
    }
    if (keys.length === 0) {
      const message = `"${name}" does not say where its credentials are, so they are taken from the Authorization header.`
      raml.sources.report.warn('assumed-security', node.place, message, 'Name its header under `describedBy`.')
      return [[add(name, { type: 'apiKey', in: 'header', name: 'Authorization' })]]
    }
    // OpenAPI has one key to a scheme. All that are required must be there; where none is, any one will do.
    const needed = keys.filter(({ required }) => required || (/^pass/i.test(type) && raml.isOld))
    const schemes = (needed.length > 0 ? needed : keys).map((key, at) => {
      const own = at === 0 ? name : unusedName(`${name}_${key.name.replace(/[^\w.-]+/g, '_')}`, this.#taken)
      this.#taken.add(own)
      return add(own, { type: 'apiKey', in: key.in, name: key.name })
    })
    return needed.length > 0 ? [schemes] : schemes.map((scheme) => [scheme])
  }

  #flows(scheme: Node): JsonObject {
    const raml = this.#raml
    const settings = member(scheme, 'settings')
    const urls: JsonObject = {
      authorizationUrl: textOf(raml, member(settings, 'authorizationUri')) ?? '',
      tokenUrl: textOf(raml, member(settings, 'accessTokenUri')) ?? '',
    }
    const scopes = Object.fromEntries(
      itemsOf(member(settings, 'scopes')).map((scope) => [textOf(raml, scope) ?? nameIn(scope), '']),
    )
    const flows: JsonObject = {}
    for (const grant of itemsOf(member(settings, 'authorizationGrants'))) {
      const [, name, needs] = FLOWS.find(([pattern]) => pattern.test(nameIn(grant))) ?? []
      if (name && needs) flows[name] = { ...Object.fromEntries(needs.map((url) => [url, urls[url]])), scopes }
      else {
        const message = `OpenAPI has no flow for the grant "${nameIn(grant)}", so the documentation leaves it out.`
        raml.sources.report.warn('unsupported', grant.place, message, 'Its tokens are still accepted.')
      }
    }
    return flows
  }
}

function usesIn(securedBy: Node | undefined): { name?: string; settings?: Node; node: Node }[] {
  return itemsOf(securedBy).flatMap((node) => {
    if (!(node.value instanceof Map)) return { name: node.value === null ? undefined : nameIn(node), node }
    return [...membersOf(node)].map(([name, settings]) => ({ name, settings, node }))
  })
}
