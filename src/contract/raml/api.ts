import { ramlHeader } from '../document/dialect.ts'
import type { Sources } from '../files/sources.ts'
import { compact, type JsonObject, unlessEmpty } from '../json.ts'
import { readFiles } from './files.ts'
import { Messages } from './messages.ts'
import { checkKeys, extensionsOf, itemsOf, member, type Node, type Raml, textOf } from './node.ts'
import { Resources } from './resources.ts'
import { Security } from './security.ts'
import { Types } from './types.ts'

const ROOT_KEYS = `/ title description version baseUri baseUriParameters uriParameters protocols mediaType documentation
  schemas types traits resourceTypes annotationTypes securitySchemes securedBy uses usage extends masterRef`.split(
  /\s+/,
)
const WHOLE_APIS = [undefined, 'overlay', 'extension', 'library']

/** Converts RAML 0.8 or 1.0 to an OpenAPI 3.1 document. JSON Schemas are left as they are, for `bundle` to take in. */
export function convertRaml(sources: Sources): JsonObject {
  const { version, fragment } = ramlHeader(sources.entry.text) ?? {}
  if (!/^(0\.8|1(\.0)?)$/.test(version ?? '')) {
    sources.report.fail(
      'unknown-version',
      [{}],
      `RAML ${version} cannot be read.`,
      'Start with `#%RAML 1.0` or `#%RAML 0.8`.',
    )
  }
  if (!WHOLE_APIS.includes(fragment)) {
    sources.report.fail(
      'unknown-version',
      [{}],
      'This is a fragment of RAML, not an API.',
      'Name the file that includes it.',
    )
  }
  const { root, scopes } = readFiles(sources)
  const raml = contextOf(sources, root)
  if (!(root.value instanceof Map)) {
    sources.report.fail(
      'bad-structure',
      root.place,
      'This RAML file describes nothing.',
      'Give it a `title` and resources.',
    )
  }
  checkKeys(raml, root, ROOT_KEYS)

  const types = new Types(raml, scopes)
  const security = new Security(raml, scopes)
  const securedBy = member(root, 'securedBy')
  const document = compact({
    openapi: '3.1.0',
    info: compact({
      title: textOf(raml, member(root, 'title')),
      version: textOf(raml, member(root, 'version')),
      description: descriptionOf(raml, root),
    }),
    servers: serversOf(raml, root),
    security: securedBy && unlessEmpty(security.requirements(securedBy)),
    ...extensionsOf(raml, root),
    paths: new Resources(raml, root, new Messages(raml, types), security).paths,
    components: compact({ schemas: types.components(), securitySchemes: unlessEmpty(security.schemes) }),
  })
  return sources.place(document, root.place)
}

export function contextOf(sources: Sources, root: Node): Raml {
  const mediaTypes = itemsOf(member(root, 'mediaType')).flatMap((type) => textOf({ sources }, type) ?? [])
  return { sources, isOld: ramlHeader(sources.entry.text)?.version === '0.8', mediaTypes }
}

function descriptionOf(raml: Raml, root: Node): string | undefined {
  const chapters = itemsOf(member(root, 'documentation')).map(
    (chapter) =>
      `## ${textOf(raml, member(chapter, 'title')) ?? ''}\n\n${textOf(raml, member(chapter, 'content')) ?? ''}`,
  )
  const parts = [textOf(raml, member(root, 'description')) ?? [], chapters].flat()
  return parts.map((part) => part.trim()).join('\n\n') || undefined
}

function serversOf(raml: Raml, root: Node): JsonObject[] | undefined {
  const baseUri = member(root, 'baseUri')
  const version = textOf(raml, member(root, 'version'))
  const given = textOf(raml, baseUri)?.replaceAll('{version}', (name) => version ?? name)
  if (!baseUri || !given) return undefined
  const declared = member(root, 'baseUriParameters') ?? member(root, 'uriParameters')
  const variables = [...given.matchAll(/\{([^{}]+)\}/g)].map(({ 1: name = '', index }) => {
    const node = member(declared, name)
    const choices = itemsOf(member(node, 'enum')).map((choice) => textOf(raml, choice))
    const value = textOf(raml, member(node, 'default')) ?? choices[0] ?? textOf(raml, member(node, 'example'))
    if (value === undefined && /(?<![:/])\/(?!\/)/.test(given.slice(0, index))) {
      const message = `{${name}} in the base path has no default, so the API is served under "${name}" itself.`
      raml.sources.report.warn('assumed-base-path', baseUri.place, message, 'Give it one under `baseUriParameters`.')
    }
    const description = textOf(raml, member(node, 'description'))
    return [name, compact({ default: value ?? name, enum: unlessEmpty(choices), description })]
  })
  const protocols = itemsOf(member(root, 'protocols')).map((protocol) => `${textOf(raml, protocol)?.toLowerCase()}://`)
  const hasHost = !/^(\/|\{[^}]*\}:\/\/)/.test(given)
  const host = given.replace(/^\w+:\/\//, '').replace(/\/$/, '')
  const urls =
    hasHost && protocols.length > 0 ? protocols.map((protocol) => protocol + host) : [given.replace(/(.)\/$/, '$1')]
  return urls.map((url) => compact({ url, variables: unlessEmpty(Object.fromEntries(variables)) }))
}
