import type { LinkParameter, Operation, Response } from '../../contract/model.ts'
import { type LinkPlan, planLinks } from '../../contract/resources/link-plan.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { readPairs } from '../../media/pairs.ts'
import type { Representation, ResolvedLink } from '../../media/representation.ts'
import type { Exchange } from '../exchange.ts'
import type { Site } from '../site.ts'
import type { Answer } from '../stages/answer.ts'
import { type Changes, prepareHere, preparePageLinks, prepareSearchLink } from './page-links.ts'
import { type LinkResolver, prepareLink } from './resolve-link.ts'

export interface Linking {
  /** The operations that any link may lead to. Their security decides who sees it. */
  targets: Operation[]
  /** Gives the answer's data with its links, and sets its `Location`. */
  represent(exchange: Exchange, answer: Answer): Representation
}

interface PreparedPlan extends LinkPlan {
  own: LinkResolver[]
  items: LinkResolver[]
  /** Where the resource is. A caller is told that even if they may not read it yet, as after registering. */
  self: LinkResolver | undefined
}

const PAGE_RELS = ['first', 'prev', 'previous', 'next', 'last']
const LOCATED = [201, 202, 303]
const NO_LINKS: readonly ResolvedLink[] = []
const noLinks = (): readonly ResolvedLink[] => NO_LINKS

export function prepareLinks(site: Site, operation: Operation): Linking {
  const { contract } = site
  const plans = new Map<Response | undefined, PreparedPlan>()
  for (const response of operation.responses) {
    const plan = planLinks(contract, operation, response)
    const prepare = (links: LinkPlan['links']): LinkResolver[] => links.map((link) => prepareLink(site, link))
    const own = plan.links.find(({ rel }) => rel === 'self')
    const self = own && prepareLink(site, own, true)
    plans.set(response, { ...plan, own: prepare(plan.links), items: prepare(plan.itemLinks), self })
  }
  const here = prepareHere(site, operation)
  const pageLinks = preparePageLinks(site, operation, here)
  const searchLink = prepareSearchLink(site, operation, here)
  const anything = shapeOf(contract.schemas, {})

  /** A declared link to another page of this same list keeps the filters of the request. */
  function keepingFilters(exchange: Exchange, link: ResolvedLink): ResolvedLink {
    if (link.target !== operation || !PAGE_RELS.includes(link.rel)) return link
    const [path, search = ''] = link.href.replace(/\{[?&].*/, '').split('?')
    if (!here(exchange).startsWith(`${path}?`)) return link
    const changes: Changes = new Map(positions.map((name) => [name, []]))
    for (const [name, values] of readPairs(search, '&')) {
      if (!passedOn.includes(name) || !exchange.query.has(name)) changes.set(name, values)
    }
    // A client that spells out a short link again could not tell that it drops a parameter.
    const drops = [...changes].some(([name, values]) => values.length === 0 && exchange.query.has(name))
    const shorten = drops && link.rel === 'next' ? undefined : (room: number) => here.short(exchange, changes, room)
    return { ...link, href: here(exchange, changes), shorten, templated: false }
  }
  const pageParameters = [...plans.values()]
    .flatMap(({ links }) => links.filter(({ rel, target }) => target === operation.id && PAGE_RELS.includes(rel)))
    .flatMap(({ parameters }) => parameters)
  const positions = pageParameters
    .filter(({ parts }) => parts.some(({ from }) => from.startsWith('response.')))
    .map(({ name }) => name)
  const isPassedOn = ({ name, parts: [part, ...more] }: LinkParameter): boolean =>
    part?.from === 'request.query' && part.name === name && more.length === 0
  const passedOn = pageParameters
    .map(({ name }) => name)
    .filter((name) => pageParameters.every((each) => each.name !== name || isPassedOn(each)))

  function linksOf(exchange: Exchange, answer: Answer, plan: PreparedPlan): ResolvedLink[] {
    const { data, headers, variant, status } = answer
    let links = resolveAll(plan.own, exchange, data, headers)
    if (plan.collection || positions.length > 0) links = links.map((link) => keepingFilters(exchange, link))
    if (pageLinks && plan.collection && data !== undefined && status < 300) {
      for (const link of pageLinks(exchange, data, plan.collection)) {
        if (!links.some(({ rel }) => rel === link.rel)) links.push(link)
      }
    }
    const searches = searchLink && plan.collection && variant?.kind === 'hal' && status < 300
    if (searches && !links.some(({ rel }) => rel === 'search')) links.push(searchLink(exchange))
    const isHypertext = variant?.kind === 'hal' || variant?.kind === 'html'
    if (isHypertext && operation.method === 'GET' && !links.some(({ rel }) => rel === 'self')) {
      links.unshift({ rel: 'self', href: here(exchange), templated: false, target: operation })
    }
    return links
  }

  return {
    targets: [
      ...new Set(
        [...plans.values()]
          .flatMap(({ links, itemLinks }) => [...links, ...itemLinks])
          .map(({ target }) => site.operations.get(target) as Operation),
      ),
    ],
    represent(exchange, answer) {
      const plan = plans.get(answer.response)
      const links = plan ? linksOf(exchange, answer, plan) : NO_LINKS
      locate(exchange, answer, plan?.self, contract.basePath)
      return {
        data: answer.data,
        shape: answer.variant?.shape ?? anything,
        links,
        collection: plan?.collection,
        linksOf: plan?.items.length ? (item) => resolveAll(plan.items, exchange, item, undefined) : noLinks,
      }
    },
  }
}

function resolveAll(
  resolvers: LinkResolver[],
  exchange: Exchange,
  data: unknown,
  headers: Answer['headers'],
): ResolvedLink[] {
  const links: ResolvedLink[] = []
  for (const resolve of resolvers) {
    const link = resolve(exchange, data, headers)
    if (link) links.push(link)
  }
  return links
}

/** A handler names a path of its API, and does not know under which prefix that is served. */
function locate(exchange: Exchange, answer: Answer, self: LinkResolver | undefined, basePath: string): void {
  const given = answer.headers?.location as string | undefined
  let location = given
  if (given === undefined) {
    const link = LOCATED.includes(answer.status) ? self?.(exchange, answer.data, answer.headers) : undefined
    location = link?.templated ? undefined : link?.href
  } else if (/^\/(?!\/)/.test(given)) {
    location = exchange.prefix + (`${given.replace(/[?#].*/, '')}/`.startsWith(`${basePath}/`) ? '' : basePath) + given
  }
  if (location !== given) answer.headers = { ...answer.headers, location: location as string }
}
