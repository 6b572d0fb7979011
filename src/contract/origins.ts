import type { Place, Position, Report } from './findings.ts'
import type { JsonObject } from './json.ts'
import type { Schema } from './model.ts'

/** A symbol, so that a copy made by spreading keeps it, and JSON and the validators never see it. */
const ORIGIN = Symbol('origin')

interface Origin {
  part: object
  node: JsonObject
  report: Report
}

/** Notes the node that a part of the model was read from, if the contract is being read with its positions. */
export function readFrom<Part extends object>(report: Report, node: JsonObject, part: Part): Part {
  return report.keepsOrigins ? Object.assign(part, { [ORIGIN]: { part, node, report } }) : part
}

function originOf(part: object): Origin | undefined {
  return (part as { [ORIGIN]?: Origin })[ORIGIN]
}

/** The schema as the contract declares it, given any copy of it, such as one in a form for the validator. */
export function declaredSchema(copy: Schema): Schema | undefined {
  return originOf(copy)?.part
}

/**
 * Where a part of the model is written, or as much of the way to one of its keys as is written there.
 * Only the parts of a contract from `loadLocatedContract` have a position.
 */
export function positionOf(part: object, ...keys: string[]): Position | undefined {
  const origin = originOf(part)
  if (!origin) return undefined
  let place: Place = [origin.node]
  let node: unknown = origin.node
  for (const key of keys) {
    if (typeof node !== 'object' || node === null || !Object.hasOwn(node, key)) break
    place = [node, key]
    node = (node as JsonObject)[key]
  }
  return origin.report.locate(place)
}
