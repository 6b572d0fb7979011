import { JSON_TYPE } from '../media-type.ts'
import { merge, withoutOptional } from './merge.ts'
import {
  type Declaration,
  isEmpty,
  itemsOf,
  METHODS,
  type Members,
  member,
  membersOf,
  type Node,
  nameIn,
  type Raml,
} from './node.ts'
import { type Application, fillParameters } from './parameters.ts'

/** A resource with all that it takes from resource types and traits. Its nested resources are left as they are. */
export function applyInheritance(raml: Raml, resource: Node, path: string): Node {
  const reserved = reservedValues(resource, path)
  const chain = typeChain(raml, resource, reserved)
  const methods = METHODS.filter((method) => chain.some(({ node }) => member(node, method)))

  const own = chain.map(({ node, application }) => {
    const rest = only(node, (key) => !METHODS.includes(key.replace(/\?$/, '')) && !/^(is|type|usage)$/.test(key))
    return application ? fillParameters(raml, withoutNested(raml, rest), application) : rest
  })
  const merged = new Map(membersOf(stack(raml, own)))
  for (const method of methods) {
    const values: Members = new Map([...reserved, ['methodName', { ...resource, value: method }]])
    const applied = new Set<Declaration>()
    const layers = chain.flatMap(({ node, application }) => {
      const fill = (part: Node | undefined): Node | undefined =>
        part && application
          ? fillParameters(raml, part, { ...application, values: new Map([...values, ...application.values]) })
          : part
      const declared = fill(member(node, method) ?? (application && member(node, `${method}?`)))
      const traits = [member(declared, 'is'), fill(member(node, 'is'))].map((uses) => [...itemsOf(uses)])
      return [declared ?? [], ...traits.map((uses) => traitsOf(raml, uses, values, applied))].flat()
    })
    const normalised = layers.map((layer) => asMethod(raml, layer))
    merged.set(method, stack(raml, normalised))
  }
  return { ...resource, value: merged }
}

/** The first layer wins. */
function stack({ isOld }: Raml, layers: Node[]): Node {
  const merged = layers.reduce((upper, lower) => merge(upper, lower, isOld))
  return isOld ? withoutOptional(merged) : merged
}

function reservedValues(resource: Node, path: string): Members {
  const resourcePath = path.replace(/\{(ext|mediaTypeExtension)\}/g, '')
  const resourcePathName = resourcePath.split('/').findLast((segment) => segment && !segment.includes('{')) ?? ''
  return new Map(
    Object.entries({ resourcePath, resourcePathName }).map(([name, value]) => [name, { ...resource, value }]),
  )
}

/** The resource, its type, that one's type, and so on. Parameters are filled in later, where they are needed. */
function typeChain(raml: Raml, resource: Node, reserved: Members): { node: Node; application?: Application }[] {
  const chain: { node: Node; application?: Application }[] = [{ node: resource }]
  const seen = new Set<Declaration>()
  for (const { node, application: outer } of chain) {
    const [use] = itemsOf(member(node, 'type'))
    const found = use && resolve(raml, 'resourceTypes', outer ? fillParameters(raml, use, outer) : use, reserved)
    if (!found) break
    const { declaration, application } = found
    if (seen.has(declaration)) {
      const message = `The resource type "${application.name}" inherits from itself.`
      raml.sources.report.error('ref-loop', application.node.place, message, 'Remove one `type` to break the cycle.')
      break
    }
    seen.add(declaration)
    chain.push({ node: withMethodNames(raml, declaration.node, application), application })
  }
  return chain
}

/** The name of a method may itself be a parameter. */
function withMethodNames(raml: Raml, node: Node, application: Application): Node {
  const named = [...membersOf(node)].map(([key, inner]): [string, Node] => [
    key.includes('<<') ? nameIn(fillParameters(raml, { ...inner, value: key }, application)) : key,
    inner,
  ])
  return { ...node, value: new Map(named) }
}

/** The traits, then those that they use in turn. Of several uses of one trait only the nearest counts. */
function traitsOf(raml: Raml, uses: Node[], reserved: Members, applied: Set<Declaration>): Node[] {
  const traits: Node[] = []
  for (const use of uses) {
    // `is: { paged: {...}, sorted: {...} }` is not to the letter, but it is clear.
    const singles =
      use.value instanceof Map ? [...use.value].map((entry) => ({ ...use, value: new Map([entry]) })) : [use]
    for (const single of singles) {
      const found = resolve(raml, 'traits', single, reserved)
      if (!found || applied.has(found.declaration)) continue
      applied.add(found.declaration)
      const trait = fillParameters(
        raml,
        only(found.declaration.node, (key) => key !== 'usage'),
        found.application,
      )
      traits.push(only(trait, (key) => key !== 'displayName'))
      uses.push(...itemsOf(member(trait, 'is')))
    }
  }
  return traits
}

function resolve(
  { sources }: Raml,
  section: 'traits' | 'resourceTypes',
  use: Node,
  reserved: Members,
): { declaration: Declaration; application: Application } | undefined {
  if (isEmpty(use)) return undefined
  const [name, given] = use.value instanceof Map ? ([...use.value][0] ?? ['']) : [nameIn(use)]
  const declaration = use.scope.find(section, name)
  const values = new Map([...reserved, ...membersOf(given)])
  if (declaration) return { declaration, application: { name, node: use, values } }
  const message = `There is no ${section === 'traits' ? 'trait' : 'resource type'} "${name}".`
  sources.report.error(
    'unresolved-ref',
    use.place,
    message,
    `${use.scope.suggest(section, name)}Declare it under \`${section}\`.`,
  )
  return undefined
}

function only(node: Node, keeps: (key: string) => boolean): Node {
  return { ...node, value: new Map([...membersOf(node)].filter(([key]) => keeps(key))) }
}

function withoutNested({ sources }: Raml, type: Node): Node {
  for (const [key, { place }] of membersOf(type)) {
    if (!key.startsWith('/')) continue
    const message = `A resource type cannot hold a resource, so "${key}" is ignored.`
    sources.report.warn('unsupported', place, message, 'Declare it under each resource of this type.')
  }
  return only(type, (key) => !key.startsWith('/'))
}

/** Layers merge by key, so every body must name its media types first. */
function asMethod(raml: Raml, layer: Node): Node {
  if (typeof layer.value !== 'object' || Array.isArray(layer.value)) {
    raml.sources.report.error('bad-structure', layer.place, 'A method must be a mapping.', 'Put its fields below it.')
  }
  const change = (node: Node, key: RegExp, how: (inner: Node) => Node): Node =>
    node.value instanceof Map
      ? { ...node, value: new Map([...node.value].map(([name, inner]) => [name, key.test(name) ? how(inner) : inner])) }
      : node
  const withBody = (node: Node): Node => change(node, /^body\??$/, (body) => byMediaType(raml, body))
  const method = withBody(only(layer, (key) => key !== 'is'))
  return change(method, /^responses\??$/, (responses) => change(responses, /./, withBody))
}

export function byMediaType({ sources, mediaTypes }: Raml, body: Node): Node {
  const members = [...membersOf(body)]
  const isType = ([key]: [string, Node]): boolean => /^[^/(]+\//.test(key)
  if (isEmpty(body) || (body.value instanceof Map && members.every(isType))) return body
  const named = members.filter(isType)
  const rest = body.value instanceof Map ? { ...body, value: new Map(members.filter((each) => !isType(each))) } : body
  if (named.length > 0)
    return { ...body, value: new Map(named.map(([type, node]) => [type, merge(node, rest, false)])) }
  if (mediaTypes.length === 0) {
    const message = 'This body names no media type and the API has no default, so it is taken to be JSON.'
    sources.report.warnOnce('assumed-media-type', body.place, message, 'Add `mediaType: application/json` at the top.')
  }
  return { ...body, value: new Map((mediaTypes.length > 0 ? mediaTypes : [JSON_TYPE]).map((type) => [type, rest])) }
}
