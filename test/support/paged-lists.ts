// A filtered list in each style of paging, with a handler that serves it.
import { ok } from './api.ts'

export const STYLES = ['cursor', 'offset', 'page', 'declared']
export const uuids = (count) =>
  Array.from({ length: count }, (_, n) => `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`)

const ITEMS = { type: 'array', items: { type: 'object', properties: { id: { type: 'integer' } } } }
const query = (name, schema, more) => ({ name, in: 'query', schema, ...more })

/**
 * `GET /list` has `count` items, each with its number as `id`, if it is filtered by exactly `ids`. `total` is the type
 * of that member, or `none`; `bare` is an array with no envelope. The handler gives no page longer than `cap`.
 */
export function pagedList({ style, count, ids, total = 'integer', explode = true, cap = Infinity }) {
  const byCursor = style === 'cursor' || style === 'declared'
  const [position, marker] = style === 'declared' ? ['from', 'upTo'] : [style, 'nextCursor']
  const isBare = total === 'bare' && !byCursor
  const hasTotal = total === 'integer' || total === 'string'
  const properties = {
    items: ITEMS,
    ...(hasTotal && { total: { type: total } }),
    ...(byCursor && { [marker]: { type: ['string', 'null'] } }),
  }
  const parameters = [
    query('ids', { type: 'array', items: { type: 'string' } }, { explode }),
    query('limit', { type: 'integer', default: 10 }),
    query(position, { type: byCursor ? 'string' : 'integer' }),
  ]
  const next = { operationId: 'list', parameters: { from: '$response.body#/upTo', ids: '$request.query.ids' } }
  const responses = ok(isBare ? ITEMS : { type: 'object', properties }, style === 'declared' ? { links: { next } } : {})
  const list = ({ query }) => {
    if (JSON.stringify(query.ids ?? []) !== JSON.stringify(ids)) return { status: 400 }
    const size = Math.min(query.limit, cap)
    const at = query[position]
    const start = at === undefined ? 0 : byCursor ? Number(at.slice(4)) : style === 'page' ? (at - 1) * size : at
    const items = Array.from({ length: count }, (_, id) => ({ id })).slice(start, start + size)
    const envelope = {
      items,
      ...(hasTotal && { total: BigInt(count) }),
      ...(byCursor && { [marker]: start + size < count ? `a+/=${start + size}` : null }),
    }
    return { status: 200, body: isBare ? items : envelope }
  }
  const paths = { '/list': { get: { operationId: 'list', parameters, responses } } }
  return { contract: { 'x-formats': ['hal', 'xml', 'csv'], paths }, handlers: { list } }
}
