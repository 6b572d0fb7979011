import type { Sources } from '../files/sources.ts'
import { isObject } from '../json.ts'

/** The language of a contract. Swagger and RAML become OpenAPI 3.1 as they are read; OpenAPI keeps its version. */
export type Dialect = 'raml' | 'swagger' | '3.0' | '3.1' | '3.2'

export interface RamlHeader {
  version: string
  /** Such as `Library`, in lower case. None for an API. */
  fragment: string | undefined
}

export function ramlHeader(text: string): RamlHeader | undefined {
  const [, version, fragment] = text.match(/^\s*(?:---\s+)?# ?% *RAML[ \t]*v?([\d.]*)[ \t]*(\w+)?/i) ?? []
  return version === undefined ? undefined : { version, fragment: fragment?.toLowerCase() }
}

/** Goes by the content, whatever the file is called. */
export function dialectOf(sources: Sources): Dialect {
  const { entry, report } = sources
  if (ramlHeader(entry.text)) return 'raml'
  const root = entry.parse()
  const remedy = 'A contract starts with a line such as `openapi: 3.1.0`, `swagger: "2.0"` or `#%RAML 1.0`.'
  if (!isObject(root) || (root.openapi ?? root.swagger ?? null) === null) {
    const message = root === undefined ? 'This file is empty.' : 'This is not an OpenAPI, Swagger or RAML document.'
    return report.fail('unknown-version', [isObject(root) ? root : {}], message, remedy)
  }
  const key = (root.openapi ?? null) === null ? 'swagger' : 'openapi'
  const [, major, minor = '0'] = String(root[key]).match(/^\s*v?(\d+)(?:\.(\d+))?/i) ?? []
  if (major === '2') return 'swagger'
  if (major === '3' && key === 'openapi' && Number(minor) <= 2) return `3.${Number(minor)}` as Dialect
  const message = `"${key}: ${sources.textAt(root, key)}" is not a version that can be read.`
  return report.fail('unknown-version', [root, key], message, 'Use Swagger 2.0, or OpenAPI 3.0, 3.1 or 3.2.')
}
