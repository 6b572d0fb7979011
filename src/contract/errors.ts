// What a contract says about its own errors. Start-up, `lint`, the mock and `init` all read it here.

import { kindOf, PROBLEM_TYPE } from './media-type.ts'
import type { Contract, Media, Operation, Response } from './model.ts'
import { successResponses } from './operations.ts'
import { type Shape, shapeOf } from './schema/shape.ts'

/** The body that most of a contract's errors have, where that is not a problem document. */
export interface ErrorFormat {
  media: Media
  /** The first place where it is declared. */
  operation: Operation
  status: string
  /** Whether it stands for errors of any kind, and not for one status such as 404. */
  isGeneral: boolean
  /** The status that the contract gives to a request that is not valid. */
  invalidStatus: 400 | 422
}

const PROBLEM_FIELDS = ['type', 'title', 'status', 'detail']
/** Statuses that the server gives itself. A body for any other, such as 409, is only a handler's business. */
const OF_THE_SERVER = /^(400|401|403|404|405|415|422|429|500|503|[45]XX|default)$/

/** The media type in which an error with this response is best written. */
export function errorMediaOf(response: Response | undefined): Media | undefined {
  const declared = response?.content.filter(({ derived, type }) => !derived && !type.includes('*')) ?? []
  const json = declared.filter(({ type }) => kindOf(type) === 'json')
  const other =
    declared.find(({ kind }) => kind === 'xml' || kind === 'yaml') ?? declared.find(({ kind }) => kind === 'text')
  return json.find(({ type }) => type !== PROBLEM_TYPE) ?? json[0] ?? other
}

/** The same, but none where a problem document is what the response describes, or where it describes nothing. */
export function ownErrorMedia({ schemas }: Contract, response: Response | undefined): Media | undefined {
  const media = errorMediaOf(response)
  if (!media) return undefined
  const fitsProblem = ({ properties, required }: Shape): boolean =>
    [...required].every((name) => PROBLEM_FIELDS.includes(name)) && properties.has('title') && properties.has('status')
  const shape = shapeOf(schemas, media.schema)
  if (response?.content.some(({ type }) => type === PROBLEM_TYPE) || fitsProblem(shape)) return undefined
  return shape.properties.size > 0 || shape.types.has('array') || shape.types.has('string') ? media : undefined
}

export function errorResponses(operation: Operation): Response[] {
  const successes = successResponses(operation)
  return operation.responses.filter((each) => /^([45]|default)/.test(each.status) && !successes.includes(each))
}

/** 422 where the operations declare that status more often than 400. */
export function invalidStatusOf(operations: readonly Operation[]): 400 | 422 {
  const count = (status: string): number =>
    operations.filter(({ responses }) => responses.some((response) => response.status === status)).length
  return count('422') > count('400') ? 422 : 400
}

/** One error response with a body. `media` is undefined for a problem document. */
interface Use {
  media: Media | undefined
  operation: Operation
  status: string
}

function usesIn(contract: Contract): Use[] {
  return contract.operations.flatMap((operation) =>
    errorResponses(operation).flatMap((response) => {
      const media = ownErrorMedia(contract, response)
      const isProblem = response.content.some(({ type }) => type === PROBLEM_TYPE)
      return media || isProblem ? [{ media, operation, status: response.status }] : []
    }),
  )
}

/** The largest group of uses with one body. They are compared as text, since each inline schema is an object of its own. */
function commonest(uses: Use[]): Use[] {
  const groups = new Map<string, Use[]>()
  for (const use of uses) {
    const key = JSON.stringify([use.media?.type, use.media?.schema])
    if (!groups.get(key)?.push(use)) groups.set(key, [use])
  }
  return [...groups.values()].sort((a, b) => b.length - a.length)[0] ?? []
}

export function errorFormatOf(contract: Contract): ErrorFormat | undefined {
  const uses = commonest(usesIn(contract).filter(({ status }) => OF_THE_SERVER.test(status)))
  const [first] = uses
  if (!first?.media) return undefined
  const isGeneral = uses.some(({ status }) => status !== first.status || /^(400|422|.XX|default)$/.test(status))
  return { ...first, media: first.media, isGeneral, invalidStatus: invalidStatusOf(contract.operations) }
}

/** The usual body of each error status that is declared by its number. It is undefined for a problem document. */
export function errorMediaByStatus(contract: Contract): Map<number, Media | undefined> {
  const uses = usesIn(contract).filter(({ status }) => /^\d+$/.test(status))
  const statuses = [...new Set(uses.map(({ status }) => status))].sort()
  return new Map(
    statuses.map((each) => [Number(each), commonest(uses.filter(({ status }) => status === each))[0]?.media]),
  )
}

/** For start-up and `lint`. */
export function describeErrorFormat({ schemas }: Contract, { media, operation, status }: ErrorFormat): string {
  const name = shapeOf(schemas, media.schema).name ?? `the ${status} of ${operation.id}`
  return `The contract has its own error schema (${name}), but the server's own errors are problem documents.`
}
