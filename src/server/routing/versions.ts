import { SetupError } from '../../contract/findings.ts'
import { FORMATS, factsOf } from '../../contract/formats.ts'
import { essenceOf, JSON_TYPE } from '../../contract/media-type.ts'
import type { Contract } from '../../contract/model.ts'
import type { Exchange } from '../exchange.ts'
import { Problem, problemType } from '../problem.ts'

const SUFFIXES = ['json', ...FORMATS.filter((format) => factsOf(format).mirrorsJson)]
/** `application/vnd.shop.v2+json`, or any media type with `; version=2`. */
const VENDOR_TYPE = new RegExp(String.raw`application/vnd\.[\w.-]+?[.-]v(\d[\w.-]*)\+(${SUFFIXES.join('|')})`, 'i')
const VERSION_PARAMETER = /;\s*version\s*=\s*"?([\w.-]+)/i

export interface Chosen<Version> {
  version: Version
  /** The request's path, as that version's own base path spells it. */
  path: string
}

/** Picks among contracts that are served side by side: by URI, then by `API-Version`, then by media type. */
export class Versions<Version extends { contract: Contract }> {
  readonly #all: Version[]
  /** What all base paths share, such as `/api` for `/api/v1` and `/api/v2`. */
  readonly #parent: string
  readonly #types: Map<Version, Set<string>>

  constructor(all: Version[]) {
    const names = all.map(({ contract }) => `${contract.version} at ${contract.basePath || '/'}`)
    const twice = names.find((name, index) => names.indexOf(name) !== index)
    if (twice) throw new SetupError(`Two contracts are version ${twice}. Give each its own info.version or base path.`)
    this.#all = all
    const [first = [], ...rest] = all.map(({ contract }) => contract.basePath.split('/'))
    const differs = first.findIndex((segment, index) => rest.some((other) => other[index] !== segment))
    this.#parent = (differs < 0 ? first : first.slice(0, differs)).join('/')
    this.#types = new Map(all.map((version) => [version, vendorTypes(version.contract)]))
  }

  /** The best version for a name such as `2`, `v2` or `2.1.0`. */
  named(name: string, among: Version[] = this.#all): Version | undefined {
    const bare = (text: string): string => text.trim().replace(/^v(?=\d)/i, '')
    const wanted = bare(name)
    return (
      among.find(({ contract }) => bare(contract.version) === wanted) ??
      among.find(({ contract }) => bare(contract.version).startsWith(`${wanted}.`)) ??
      among.find(({ contract }) => bare(contract.basePath.split('/').at(-1) ?? '') === wanted)
    )
  }

  /** Every version that a request to this path may reach, whatever its headers. */
  candidates(path: string): Chosen<Version>[] {
    const under = this.#all.filter(({ contract }) => isUnder(path, contract.basePath))
    const longest = Math.max(...under.map(({ contract }) => contract.basePath.length))
    const byUri = under.filter(({ contract }) => contract.basePath.length === longest)
    if (byUri.length > 0) return byUri.map((version) => ({ version, path }))
    if (!isUnder(path, this.#parent)) return []
    return this.#all.map((version) => ({ version, path: version.contract.basePath + path.slice(this.#parent.length) }))
  }

  choose(exchange: Exchange): Chosen<Version> | undefined {
    const candidates = this.candidates(exchange.path)
    if (candidates.length <= 1) return candidates[0]
    exchange.varyOn('API-Version')
    exchange.varyOn('Accept')
    const asked = this.#asked(
      exchange,
      candidates.map(({ version }) => version),
    )
    // A path without any version's base path has no default.
    return candidates.find(({ version, path }) => (asked ? version === asked : path === exchange.path))
  }

  #asked(exchange: Exchange, among: Version[]): Version | undefined {
    const { headers } = exchange.req
    const types = `${headers.accept ?? ''},${headers['content-type'] ?? ''}`
    const mentioned = types.split(',').map(essenceOf)
    const declaring = among.filter((version) => mentioned.some((type) => this.#types.get(version)?.has(type)))
    const header = headers['api-version']?.toString()
    const name =
      header ?? (declaring.length === 1 ? undefined : (types.match(VENDOR_TYPE) ?? types.match(VERSION_PARAMETER))?.[1])
    const version = name === undefined ? declaring[0] : this.named(name, among)
    if (name !== undefined && !version) {
      const detail = `The versions are ${among.map(({ contract }) => contract.version).join(', ')}.`
      throw new Problem(header === undefined ? 406 : 400, detail, {
        type: problemType('unknown-version'),
        title: 'Unknown Version',
      })
    }
    if (version && !declaring.includes(version)) {
      // A vendor type that only names the version stands for the plain type.
      const plain = (text: string): string =>
        text.replace(new RegExp(VENDOR_TYPE, 'gi'), (_, __, suffix) => factsOf(suffix).types[0] ?? JSON_TYPE)
      exchange.accept &&= plain(exchange.accept)
      headers['content-type'] &&= plain(headers['content-type'])
    }
    return version
  }
}

function isUnder(path: string, base: string): boolean {
  return path.startsWith(base) && (path.length === base.length || path[base.length] === '/')
}

function vendorTypes({ operations }: Contract): Set<string> {
  const content = operations.flatMap(({ body, responses }) => [
    ...(body?.content ?? []),
    ...responses.flatMap((response) => response.content),
  ])
  return new Set(content.map(({ type }) => type).filter((type) => type.startsWith('application/vnd.')))
}
