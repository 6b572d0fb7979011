import { unusedName } from '../../contract/document/operation-id.ts'
import { HAL_FORMS_TYPE, HAL_TYPE, JSON_TYPE } from '../../contract/media-type.ts'
import type { Contract, Media, Operation, Schema } from '../../contract/model.ts'
import { templateNames } from '../../contract/path-template.ts'
import type { Handler } from '../handler.ts'
import type { Site } from '../site.ts'

const TEXT: Schema = { type: ['string'] }
const SCHEMA: Schema = {
  type: ['object'],
  properties: { title: TEXT, version: TEXT, description: TEXT },
  required: ['title', 'version'],
}

/** The API's root, where the contract has none: one address from which every operation can be reached. */
export function addBookmark(site: Site): Operation | undefined {
  const { contract } = site
  if (contract.operations.some(({ method, path }) => method === 'GET' && path === '/')) return undefined
  const operation = bookmarkOf(contract, unusedName('getRoot', new Set(site.operations.keys())))
  const { title, version, description } = contract
  const handler: Handler = () => ({ status: 200, body: { title, version, description } })
  site.handlers.set(operation.id, handler)
  return operation
}

function bookmarkOf(contract: Contract, id: string): Operation {
  const linked = new Set(
    contract.operations.flatMap(({ responses }) => responses.flatMap(({ links }) => links.map(({ target }) => target))),
  )
  // An operation on one item is offered by that item, if any link leads to it. Otherwise it is a template here.
  const entries = contract.operations.filter(
    (operation) => templateNames(operation.path).length === 0 || !linked.has(operation.id),
  )
  const media = (type: string, kind: Media['kind']): Media => ({
    type,
    kind,
    schema: SCHEMA,
    derived: true,
    encoding: {},
    examples: [],
  })
  // The links are all that there is to it, so even as plain JSON it is HAL.
  const content = [HAL_TYPE, HAL_FORMS_TYPE, JSON_TYPE].map((type) => media(type, 'hal'))
  if (contract.formats.includes('html')) content.push(media('text/html', 'html'))
  const links = entries.map((entry) => ({
    rel: entry.id,
    target: entry.id,
    description: entry.summary,
    parameters: [],
    when: [],
  }))
  return {
    id,
    method: 'GET',
    path: '/',
    summary: "The API's entry point, with links to everything that the client may do",
    tags: [],
    parameters: [],
    responses: [{ status: '200', description: 'The links.', headers: [], content, links }],
    security: [],
    deprecated: false,
    rateLimit: contract.operations.find(({ rateLimit }) => rateLimit?.name === 'default')?.rateLimit,
  }
}
