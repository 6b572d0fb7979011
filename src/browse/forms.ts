import { Blob } from 'node:buffer'
import { parseTemplate } from 'url-template'
import { asList, asObject, asText, type JsonObject, setOwn, valueAt } from '../contract/json.ts'
import { essenceOf, JSON_TYPE, kindOf } from '../contract/media-type.ts'
import { ExactNumber, writeJson } from '../media/json.ts'
import { BrowseError, type Request, resolve } from './http.ts'
import type { Choice } from './page.ts'
import { askProperty, optionsOf, proposedValue } from './questions.ts'
import type { Terminal } from './terminal.ts'

/** What a form starts from. */
export interface Start {
  /** The resource that it changes. */
  current: unknown
  /** What was typed the last time, if that was refused. It is filled in as the answers come. */
  typed: Map<string, unknown>
  /** The only origin that may be sent a password. */
  trusted: string
}

/** The address of a choice. The variables of a template (RFC 6570) are asked for. */
export async function askAddress(terminal: Terminal, { href, templated }: Choice, base: URL): Promise<URL> {
  if (!templated) return resolve(href, base)
  const values: JsonObject = {}
  for (const [, operator, list = ''] of href.matchAll(/\{([+#./;?&]?)([^{}]*)\}/g)) {
    for (const variable of list.split(',').map((each) => each.replace(/(\*|:\d+)$/, ''))) {
      if (Object.hasOwn(values, variable)) continue
      const name = new URLSearchParams(`name=${variable}`).get('name')
      setOwn(values, variable, await askProperty(terminal, { name, required: operator === '' }, undefined))
    }
  }
  return resolve(parseTemplate(href).expand(values as Record<string, string>), base)
}

/** Asks for the fields of a choice, and gives the request that they make. */
export async function askRequest(terminal: Terminal, choice: Choice, url: URL, start: Start): Promise<Request> {
  const { method, form } = choice
  const contentType = asText(form?.contentType)
  const properties = asList(form?.properties)
    .map(asObject)
    .filter(({ name }) => typeof name === 'string')
  if (url.origin !== start.trusted && properties.some(({ type }) => type === 'password'))
    throw new BrowseError(
      `This form would send a password to ${url.origin}. Credentials are sent only to ${start.trusted}.`,
    )
  const inQuery = ['GET', 'HEAD'].includes(method) || (method === 'DELETE' && !contentType)
  if (properties.length === 0) {
    const takesBody = form ? contentType !== undefined && !inQuery : ['POST', 'PUT', 'PATCH'].includes(method)
    return { url, method, ...(takesBody && (await askWholeBody(terminal, contentType ?? JSON_TYPE))) }
  }
  const values: JsonObject = {}
  for (const property of properties) {
    const value = await answerTo(terminal, property, method, start)
    if (value !== undefined) setOwn(values, property.name as string, value)
  }
  if (!inQuery) return { url, method, ...encode(values, contentType ?? JSON_TYPE) }
  const address = new URL(url)
  for (const name of Object.keys(values)) address.searchParams.delete(name)
  for (const [name, value] of entriesOf(values)) address.searchParams.append(name, String(value))
  return { url: address, method }
}

async function answerTo(terminal: Terminal, property: JsonObject, method: string, start: Start): Promise<unknown> {
  const name = property.name as string
  const proposed = proposedValue(property)
  const options = optionsOf(property)
  if (property.readOnly === true || property.type === 'hidden') return proposed
  if (options.length === 1 && proposed === options[0]) return proposed
  const current = property.type === 'file' ? undefined : valueAt(start.current, [name])
  const shown = [start.typed.get(name), current, proposed].find((each) => each !== undefined)
  const value = await askProperty(terminal, property, shown)
  // A patch holds only what changes.
  if (method === 'PATCH' && value === current) return undefined
  if (property.type !== 'password') start.typed.set(name, value)
  return value
}

async function askWholeBody(terminal: Terminal, contentType: string): Promise<Pick<Request, 'body' | 'headers'>> {
  const isJson = ['json', 'hal'].includes(kindOf(essenceOf(contentType)))
  const property = isJson ? { name: 'body, as JSON', json: true } : { name: 'body', type: 'file', required: true }
  const value = await askProperty(terminal, property, undefined)
  if (value === undefined) return {}
  if (!(value instanceof Blob)) return { body: writeJson(value), headers: { 'content-type': contentType } }
  return { body: value, headers: { 'content-type': contentType.includes('*') ? value.type : contentType } }
}

function encode(values: JsonObject, contentType: string): Pick<Request, 'body' | 'headers'> {
  const kind = kindOf(essenceOf(contentType))
  if (kind === 'json' || kind === 'hal') return { body: writeJson(values), headers: { 'content-type': contentType } }
  if (kind === 'form') return { body: new URLSearchParams(entriesOf(values) as [string, string][]) }
  if (kind !== 'multipart') throw new BrowseError(`This form is sent as ${contentType}, which browse cannot write.`)
  const body = new FormData()
  for (const [name, value] of entriesOf(values)) body.append(name, value)
  return { body }
}

function entriesOf(values: JsonObject): [string, string | Blob][] {
  return Object.entries(values).flatMap(([name, given]) =>
    [given ?? []].flat().map((value): [string, string | Blob] => {
      const isData = typeof value === 'object' && !(value instanceof ExactNumber)
      return [name, value instanceof Blob ? value : isData ? writeJson(value) : String(value)]
    }),
  )
}
