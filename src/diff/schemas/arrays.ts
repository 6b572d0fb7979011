import type { Schema } from '../../contract/model.ts'
import { type Case, itemOf } from './case.ts'
import {
  allHold,
  type Gap,
  gapAt,
  isDisjoint,
  type Judge,
  type Mode,
  type Obligation,
  STRICT,
  sizeGaps,
} from './obligations.ts'

export function* arrayObligations(judge: Judge, sent: Case, holders: Schema[], mode: Mode): Generator<Obligation> {
  const most = sent.most('Items')
  for (const holder of holders) {
    yield* sizeGaps(sent, holder, 'Items')
    if (holder.uniqueItems && most > 1 && !sent.each('uniqueItems').includes(true))
      yield gapAt(holder, 'uniqueItems', { hint: { minItems: 2 } })
    if (holder.contains) yield* containsGaps(judge, sent, holder, holder.contains)
  }
  const tuple = tupleLength([...sent.parts, ...holders])
  for (let index = 0; index <= tuple && index < most; index++) {
    const accepted = holders.flatMap((holder) => itemOf(holder, index))
    if (accepted.length === 0) continue
    yield {
      via: { to: 'item', index, andLater: index === tuple },
      sent: judge.cases.of(sent.item(index)),
      accepted,
      mode,
    }
  }
}

function tupleLength(schemas: readonly Schema[]): number {
  return Math.max(0, ...schemas.map(({ prefixItems = [] }) => prefixItems.length))
}

function* containsGaps(judge: Judge, sent: Case, holder: Schema, contains: Schema): Generator<Gap> {
  const { minContains = 1, maxContains = Infinity } = holder
  const isWithin = (inner: Schema, outer: Schema): boolean => allHold(judge, judge.cases.of([inner]), [outer], STRICT)
  const items = Array.from({ length: tupleLength(sent.parts) + 1 }, (_, at) => judge.cases.of(sent.item(at))).flat()

  const hasEnough =
    minContains === 0 ||
    sent.parts.some(
      (part) => part.contains && (part.minContains ?? 1) >= minContains && isWithin(part.contains, contains),
    ) ||
    (sent.least('Items') >= minContains && allHold(judge, items, [contains], STRICT))
  if (!hasEnough) yield gapAt(holder, minContains > 1 ? 'minContains' : 'contains', { rule: { contains, minContains } })

  const hasFewEnough =
    sent.most('Items') <= maxContains ||
    sent.parts.some(
      (part) => part.contains && (part.maxContains ?? Infinity) <= maxContains && isWithin(contains, part.contains),
    ) ||
    items.every((item) => isDisjoint(judge, item, contains))
  if (hasFewEnough) return
  const hint = { items: contains, minItems: maxContains + 1 }
  yield gapAt(holder, 'maxContains', { rule: { contains, minContains: 0, maxContains }, hint })
}
