import { HAL_TYPE } from '../../contract/media-type.ts'
import type { Operation } from '../../contract/model.ts'
import { responseFor } from '../../contract/operations.ts'
import { addressOf, requestByLink } from '../chain/addresses.ts'
import { pathOf } from '../chain/clean-up.ts'
import { requestFor } from '../chain/supply.ts'
import { type Exchange, isCanned, isMissing, succeeded } from '../exchange.ts'
import type { Run } from '../run.ts'
import { linksIn, PAGING_RELS, resolve, type SeenLink } from '../wire/links.ts'
import { type Probe, trialOf } from './probe.ts'

const MOST_LINKS = 40
const MOST_OF_ONE_RELATION = 3

/** Follows the links that an answer holds, and those that the contract gives it. Actions are not taken. */
export const links: Probe = async (run, operation) => {
  const record = run.recordOf(operation)
  if (!record.accepted || operation.method === 'DELETE' || record.accepted.partial) return
  const trial = await trialOf(run, operation)
  const exchange = await trial?.send()
  if (!trial || !exchange || exchange.status >= 400 || exchange.status === 0) return
  const answers = [exchange]
  const hasHal = responseFor(operation, exchange.status)?.content.some(({ type }) => type === HAL_TYPE)
  if (operation.method === 'GET' && hasHal && exchange.type !== HAL_TYPE) {
    answers.push(await trial.send({ what: `a request for ${HAL_TYPE}`, provokes: true, headers: { accept: HAL_TYPE } }))
  }
  if (exchange.data !== undefined) record.links = 'none'
  const followed = new Set<string>()
  // Whether what was created is there has a probe of its own.
  const own = run.instances.createdBy(exchange).map((instance) => pathOf(run, instance))
  for (const path of own) followed.add(path)
  for (const answer of answers) {
    const location = answer.status === 201 ? undefined : resolve(answer.headers.location, answer.sent)
    const sure = linksIn(answer).filter(({ url, implied }) => !implied || run.routes.at(url).size > 0)
    const all = [...sure, ...(location ? [{ rel: 'Location', url: location }] : [])]
    const few = all.filter(
      (link, index) => all.slice(0, index).filter(({ rel }) => rel === link.rel).length < MOST_OF_ONE_RELATION,
    )
    for (const link of few.slice(0, MOST_LINKS)) await follow(run, answer, link, followed)
  }
  await followDeclared(run, exchange, followed)
}

export async function follow(
  run: Run,
  source: Exchange,
  { rel, url, method }: SeenLink,
  followed: Set<string>,
): Promise<void> {
  const { ledger, settings } = run
  const { operation } = source
  const record = run.recordOf(operation)
  const target = url.pathname + url.search
  const leadsOn = !PAGING_RELS.test(rel) && (!!method || target !== source.sent.target)
  if (leadsOn && record.links === 'none') record.links = 'offered'
  if (url.origin !== settings.origin) {
    const message = `A link such as "${rel}" leads to ${url.origin === 'null' ? url.protocol : url.origin}, and was not followed.`
    return ledger.add('foreign-link', source, message, { key: url.origin })
  }
  const routes = run.routes.at(url)
  if (method || (routes.size > 0 && !routes.has('GET')) || followed.has(target)) return
  followed.add(target)
  const exchange = await run.caller.follow(url, source, {
    what: `the link "${rel}" of ${operation.id}`,
    provokes: true,
  })
  if (exchange && succeeded(exchange) && leadsOn && record.links) record.links = 'followed'
  // A job's result is not there yet, and a mock's example names what never was.
  if (!exchange || !isMissing(exchange) || source.status === 202 || isCanned(source)) return
  const message = `The link "${rel}" leads to ${target}, which returned ${exchange.status}.`
  ledger.add('dead-link', exchange, message, { key: `${rel} ${outlineOf(url, routes)}`, operation })
}

/** The same for the links of different items. */
function outlineOf({ pathname }: URL, routes: Map<string, Operation>): string {
  return routes.get('GET')?.id ?? pathname.replace(/[^/]*\d[^/]*/g, '*')
}

/** The contract does not promise that its links work (OpenAPI, Link Object), so one that does not is advice. */
async function followDeclared(run: Run, source: Exchange, followed: Set<string>): Promise<void> {
  const { operation, status } = source
  if (status === 202 || isCanned(source)) return
  for (const link of responseFor(operation, status)?.links ?? []) {
    const target = run.routes.targetOf(link)
    const offer = target.method === 'GET' ? requestByLink(link, source) : undefined
    const address = addressOf(target, offer)
    const base = offer && !address.includes(undefined) && (await requestFor(run, target, { address, origin: 'found' }))
    if (!offer || !base) continue
    const request = {
      ...base,
      query: { ...base.query, ...offer.query },
      header: { ...base.header, ...offer.header },
      cookie: { ...base.cookie, ...offer.cookie },
    }
    const exchange = await run.caller.send(target, request, {
      what: `the link "${link.rel}" of ${operation.id}`,
      provokes: true,
    })
    if (!isMissing(exchange) || followed.has(exchange.sent.target)) continue
    const message = `The contract's link "${link.rel}" leads to ${exchange.sent.target}, which returned ${exchange.status}.`
    run.ledger.add('broken-contract-link', exchange, message, { key: `${link.rel} ${target.id}`, operation })
  }
}
