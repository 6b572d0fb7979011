import { JSONPathEnvironment, JSONPathError, type JSONValue } from 'json-p3'
import type { Source } from '../files/source.ts'
import { ContractError, type Place, type Report, suggest } from '../findings.ts'
import { asList, isObject, type JsonObject } from '../json.ts'
import { LIMITS } from '../limits.ts'

export type Location = readonly (string | number)[]

/** An Action Object (OpenAPI Overlay 1.0) that is well formed. */
export interface Action {
  node: JsonObject
  /** Where its target matches. */
  select(document: unknown): Location[]
}

const OVERLAY_FIELDS = ['overlay', 'info', 'extends', 'actions']
const ACTION_FIELDS = ['target', 'description', 'update', 'remove']

const jsonPath = new JSONPathEnvironment({ maxRecursionDepth: 5 * LIMITS.depth })

/** Reports what is wrong with an overlay, and gives the actions that can be applied. */
export function readActions(source: Source, report: Report): Action[] {
  const root = source.parse()
  if (!isObject(root) || root.overlay === undefined) {
    const [message, remedy] = ['This is not an OpenAPI Overlay.', 'An overlay starts with `overlay: 1.0.0`.']
    throw new ContractError([{ severity: 'error', code: 'bad-overlay', message, remedy, position: source.locate([]) }])
  }
  if (!/^1(\.0(\.\d+)?)?$/.test(String(root.overlay))) {
    const message = `Overlay ${JSON.stringify(root.overlay)} is not a version that can be read.`
    report.fail('bad-overlay', [root, 'overlay'], message, 'Use `overlay: 1.0.0`.')
  }
  checkFields(root, OVERLAY_FIELDS, report)
  if (!Array.isArray(root.actions)) {
    report.error('bad-overlay', [root, 'actions'], 'An overlay needs `actions`.', 'Write them as a list.')
  }
  const actions = asList(root.actions)
  return actions.flatMap((node, index) => readAction(node, [actions, index], report) ?? [])
}

function readAction(node: unknown, place: Place, report: Report): Action | undefined {
  if (!isObject(node) || typeof node.target !== 'string') {
    report.error('bad-overlay', place, 'This action has no `target`.', 'Give it a JSONPath query, such as `$.info`.')
    return undefined
  }
  checkFields(node, ACTION_FIELDS, report)
  if (typeof (node.remove ?? false) !== 'boolean') {
    report.error('bad-overlay', [node, 'remove'], '`remove` must be true or false.', 'Write it without quotes.')
    return undefined
  }
  if (!node.remove && node.update === undefined) {
    report.warn('bad-overlay', place, 'This action changes nothing.', 'Give it `update`, or `remove: true`.')
    return undefined
  }
  const guarded = <Result>(work: () => Result): Result | undefined => {
    try {
      return work()
    } catch (error) {
      if (!(error instanceof JSONPathError)) throw error
      const remedy = "Write it as in RFC 9535. Names with symbols need brackets, as in `$.paths['/notes'].get`."
      report.error('bad-overlay', [node, 'target'], `This JSONPath query cannot be used: ${error.message}.`, remedy)
      return undefined
    }
  }
  const query = guarded(() => jsonPath.compile(node.target as string))
  if (!query) return undefined
  return { node, select: (document) => guarded(() => query.query(document as JSONValue).locations()) ?? [] }
}

function checkFields(node: JsonObject, known: string[], report: Report): void {
  for (const key of Object.keys(node).filter((name) => !known.includes(name) && !name.startsWith('x-'))) {
    const remedy = `${suggest(key, known)}The fields here are ${known.join(', ')}.`
    report.warn('bad-overlay', [node, key], `"${key}" is not a field of Overlay 1.0, and is ignored.`, remedy)
  }
}
