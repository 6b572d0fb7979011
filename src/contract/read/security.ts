import { suggest } from '../findings.ts'
import { asObject, asText, type JsonObject } from '../json.ts'
import type { Operation, SecurityRequirement, SecurityScheme, TokenFlow } from '../model.ts'
import { readFrom } from '../origins.ts'
import { entries, members, type Reading } from './reading.ts'

const TYPES = ['http', 'apiKey', 'oauth2', 'openIdConnect', 'mutualTLS'] as const

export function readSecuritySchemes(reading: Reading, operations: Operation[]): Record<string, SecurityScheme> {
  const schemes = members(reading, asObject(reading.document.components), 'securitySchemes').flatMap(([name, node]) => {
    const scheme = readScheme(node)
    if (scheme) return [[name, readFrom(reading.report, node, { ...scheme, description: asText(node.description) })]]
    const isUsed = operations.some(({ security }) => security.flat().some((need) => need.scheme === name))
    reading.report[isUsed ? 'error' : 'warn'](
      'bad-security',
      [node, 'type'],
      `The security scheme "${name}" is incomplete, or of an unknown type.`,
      'Use `type: http` with `scheme`, `type: apiKey` with `in` and `name`, oauth2, openIdConnect or mutualTLS.',
    )
    return []
  })
  return Object.fromEntries(schemes)
}

function readScheme(node: JsonObject): SecurityScheme | undefined {
  const { name, in: location } = node
  const type = TYPES.find((known) => known.toLowerCase() === String(node.type).toLowerCase())
  if (type) node.type = type
  const scheme = asText(node.scheme)?.toLowerCase()
  if (type === 'http' && (scheme === 'basic' || scheme === 'bearer')) return { type: scheme }
  if (type === 'http' && scheme && /^[\w-]+$/.test(scheme)) return { type, scheme }
  if (type === 'mutualTLS') return { type }
  if (type === 'oauth2' || type === 'openIdConnect') {
    return {
      type: 'bearer',
      tokenUrl: asText(asObject(asObject(node.flows).password).tokenUrl),
      flows: readFlows(node),
    }
  }
  const placed = location === 'header' || location === 'query' || location === 'cookie'
  return type === 'apiKey' && placed && typeof name === 'string' ? { type, in: location, name } : undefined
}

function readFlows(scheme: JsonObject): TokenFlow[] {
  const flows = scheme.type === 'openIdConnect' ? { openIdConnect: scheme } : asObject(scheme.flows)
  return Object.entries(flows)
    .filter(([name]) => !name.startsWith('x-'))
    .map(([name, flow]) => {
      const urls = Object.entries(asObject(flow)).filter(([key]) => /^[a-zA-Z]+Url$/.test(key))
      return { name, urls: Object.fromEntries(urls.map(([key, url]) => [key, String(url)])) }
    })
}

/** The `security` of an operation or of the document. No fault here is passed over: a guess could open a door. */
export function readSecurity(reading: Reading, parent: JsonObject): SecurityRequirement[] {
  return entries(reading, parent, 'security').map((requirement) =>
    Object.entries(requirement).map(([scheme, given]) => {
      checkDefined(reading, requirement, scheme)
      const scopes = [given ?? []].flat()
      if (scopes.some((scope) => typeof scope === 'object')) {
        const message = `The requirement for "${scheme}" is not a list of scopes.`
        reading.report.error('bad-security', [requirement, scheme], message, `Write it like \`${scheme}: [read]\`.`)
      }
      return readFrom(reading.report, requirement, { scheme, scopes: scopes.map(String) })
    }),
  )
}

/** A scheme that is not defined is given a definition, so that its operations still need a verifier's consent. */
function checkDefined({ document, report }: Reading, requirement: JsonObject, scheme: string): void {
  const components = asObject(document.components)
  const schemes = asObject(components.securitySchemes)
  if (Object.hasOwn(schemes, scheme)) return
  const guess = suggest(scheme, Object.keys(schemes))
  const remedy = `${guess}Define it among the security schemes.`
  if (guess) {
    report.error('bad-security', [requirement, scheme], `There is no security scheme "${scheme}".`, remedy)
    return
  }
  const message = `There is no security scheme "${scheme}". Its operations still require authentication: its verifier gets the Authorization header.`
  report.warn('undefined-security', [requirement, scheme], message, remedy)
  const assumed = {
    type: 'apiKey',
    in: 'header',
    name: 'Authorization',
    description: 'The contract does not define it.',
  }
  components.securitySchemes = { ...schemes, [scheme]: assumed }
}
