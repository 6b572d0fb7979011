import { suggest } from '../findings.ts'
import { asObject, compact, type JsonObject, setOwn, unlessEmpty } from '../json.ts'
import { JSON_TYPE } from '../media-type.ts'
import { templateNames } from '../path-template.ts'
import { applyInheritance, byMediaType } from './inheritance.ts'
import { type Property, propertiesIn } from './lineage.ts'
import type { Messages } from './messages.ts'
import {
  checkKeys,
  entriesOf,
  extensionsOf,
  isEmpty,
  METHODS,
  member,
  membersOf,
  type Node,
  type Raml,
  textOf,
} from './node.ts'
import type { Security } from './security.ts'

const RESOURCE_KEYS = ['/', ...METHODS, 'displayName', 'description', 'securedBy', 'uriParameters', 'baseUriParameters']
const METHOD_KEYS = `displayName description queryParameters queryString headers body responses protocols securedBy
  baseUriParameters`.split(/\s+/)

/** What a resource takes from those that it is nested in. */
interface Parent {
  path: string
  uriParameters: Property[]
  tag?: string
}

/** Turns the tree of resources into OpenAPI's paths. */
export class Resources {
  readonly paths: JsonObject = {}
  readonly #raml: Raml
  readonly #messages: Messages
  readonly #security: Security
  readonly #root: Node

  constructor(raml: Raml, root: Node, messages: Messages, security: Security) {
    this.#raml = raml
    this.#messages = messages
    this.#security = security
    this.#root = root
    this.#addNested(root, { path: '', uriParameters: [] })
  }

  /** Returns the names of the parameters in the paths that it adds. */
  #addNested(holder: Node, parent: Parent): Set<string> {
    const raml = this.#raml
    const names = new Set<string>()
    for (const [key, given] of membersOf(holder)) {
      if (!key.startsWith('/')) continue
      const path = this.#pathOf(parent.path, key, given)
      const resource = applyInheritance(raml, { ...given, value: new Map(entriesOf(raml, given)) }, path)
      checkKeys(raml, resource, RESOURCE_KEYS)
      const declared = propertiesIn(raml, member(resource, 'uriParameters'))
      const name = textOf(raml, member(given, 'displayName')) ?? key.match(/^\/([^/{]+)/)?.[1]
      const own = { path, uriParameters: [...parent.uriParameters, ...declared], tag: parent.tag ?? name }
      for (const method of METHODS) {
        const node = member(resource, method)
        if (node) this.#add(method, node, resource, own)
      }
      const inPaths = new Set([...templateNames(path), ...templateNames(key), ...this.#addNested(resource, own)])
      this.#reportUnused(
        declared.filter((each) => !inPaths.has(each.name)),
        given,
        own,
      )
      for (const each of inPaths) names.add(each)
    }
    return names
  }

  /** A resource type may declare parameters that only some of its resources have, so there only a typo is reported. */
  #reportUnused(unused: Property[], resource: Node, { path, uriParameters }: Parent): void {
    const undeclared = templateNames(path).filter((name) => !uriParameters.some((each) => each.name === name))
    for (const { name, node } of unused) {
      const guess = suggest(name, undeclared)
      if (!guess && !member(member(resource, 'uriParameters'), name)) continue
      const message = `There is no {${name}} in "${path}", so this parameter is ignored.`
      this.#raml.sources.report.warn(
        'unused-parameter',
        node.place,
        message,
        `${guess}Name it as the path does, or remove it.`,
      )
    }
  }

  #pathOf(parent: string, key: string, { place }: Node): string {
    const version = textOf(this.#raml, member(this.#root, 'version'))
    if (/\{[+#]/.test(key)) {
      const message = `A parameter of "${key}" matches within one segment only; a slash in it must be encoded.`
      this.#raml.sources.report.warn('unsupported', place, message, 'Write it without the + or #.')
    }
    const path = parent.replace(/\/$/, '') + key.replace(/\{[+#]/g, '{')
    // Further down, `{version}` is far more often a document's version than the API's.
    return version === undefined ? path : path.replace(/^\/\{version\}/, () => `/${version}`)
  }

  #add(method: string, node: Node, resource: Node, own: Parent): void {
    const raml = this.#raml
    const { report } = raml.sources
    if (method === 'connect') {
      report.warn('unsupported', node.place, 'CONNECT opens a tunnel and has no path, so it is left out.', 'Remove it.')
      return
    }
    if (!Object.hasOwn(this.paths, own.path)) setOwn(this.paths, own.path, this.#pathItem(resource))
    const item = asObject(this.paths[own.path])
    if (item[method]) {
      const message = `${method.toUpperCase()} ${own.path} is declared twice, and only the first one counts.`
      report.warn('repeated-route', node.place, message, 'Merge the two.')
    } else item[method] = raml.sources.place(this.#operation(method, node, resource, own), node.place)
  }

  #pathItem(resource: Node): JsonObject {
    const raml = this.#raml
    const item = {
      summary: textOf(raml, member(resource, 'displayName')),
      description: textOf(raml, member(resource, 'description')),
    }
    return raml.sources.place(compact(item), resource.place)
  }

  #operation(method: string, node: Node, resource: Node, own: Parent): JsonObject {
    const raml = this.#raml
    checkKeys(raml, node, METHOD_KEYS)
    const securedBy = [node, resource].map((each) => member(each, 'securedBy')).find((each) => !isEmpty(each))
    const content = this.#messages.content(member(node, 'body'))
    const name = textOf(raml, member(node, 'displayName'))
    const isId = /^[a-z]\w*$/.test(name ?? '') && !METHODS.includes(name ?? '')
    const extensions = { ...extensionsOf(raml, resource), ...extensionsOf(raml, node) }
    // A method that is seldom sent with a body may be sent without the one that it declares.
    const required = ['post', 'put', 'patch'].includes(method)
    const deprecation = extensions['x-deprecated']
    // As an extension it gives the date, and a bare `(deprecated)` has none.
    if (deprecation === null || typeof deprecation === 'boolean') delete extensions['x-deprecated']
    return compact({
      tags: own.tag === undefined ? undefined : [own.tag],
      summary: isId ? undefined : name,
      description: textOf(raml, member(node, 'description')),
      operationId: isId ? name : undefined,
      deprecated: (deprecation !== undefined && deprecation !== false) || undefined,
      parameters: unlessEmpty(this.#parameters(node, own)),
      requestBody: content && { required, content },
      responses: this.#responses(method, node, securedBy ?? member(this.#root, 'securedBy')),
      security: securedBy && this.#security.requirements(securedBy),
      ...extensions,
    })
  }

  #parameters(method: Node, { path, uriParameters }: Parent): JsonObject[] {
    const messages = this.#messages
    const inPath = [...new Set(templateNames(path))].map(
      (name) =>
        uriParameters.findLast((declared) => declared.name === name) ?? {
          name,
          required: true,
          node: { ...method, value: null },
        },
    )
    const queryString = member(method, 'queryString')
    const inQuery = [
      ...(queryString && !isEmpty(queryString) ? messages.queryString(queryString) : []),
      ...propertiesIn(this.#raml, member(method, 'queryParameters')),
    ]
    return [
      ...inPath.map((each) => messages.parameter(each, 'path')),
      ...[...new Map(inQuery.map((each) => [each.name, each])).values()].map((each) =>
        messages.parameter(each, 'query'),
      ),
      ...messages.headersIn(member(method, 'headers')).map((each) => messages.parameter(each, 'header')),
    ]
  }

  /** A method that declares no response may answer anything, so nothing is added to it. */
  #responses(method: string, node: Node, securedBy: Node | undefined): JsonObject | undefined {
    const raml = this.#raml
    const declared = member(node, 'responses')
    const own = entriesOf(raml, declared)
    if (!declared || own.length === 0) return undefined
    const responses: JsonObject = raml.sources.place({}, declared.place)
    for (const [status, response] of own) setOwn(responses, status, this.#messages.response(response))
    for (const [status, response] of this.#security.responses(securedBy)) {
      const members = [...membersOf(response)].map(([key, inner]): [string, Node] => [
        key,
        key === 'body' ? byMediaType(raml, inner) : inner,
      ])
      responses[status] ??= this.#messages.response({ ...response, value: new Map(members) })
    }
    // Traits often declare the failures alone, and a method must be able to succeed.
    if (!own.some(([status]) => /^[123d]/.test(status))) {
      const types = method === 'get' ? (unlessEmpty(raml.mediaTypes) ?? [JSON_TYPE]) : []
      const content = unlessEmpty(Object.fromEntries(types.map((type) => [type, {}])))
      responses['2XX'] = compact({ description: 'Success.', content })
    }
    return responses
  }
}
