import type { Schema } from '../../contract/model.ts'
import { declaredSchema } from '../../contract/origins.ts'
import type { Case } from './case.ts'
import { tagged, tagTestedBy } from './cases.ts'
import { allHold, gapAt, isDisjoint, type Judge, type Mode, type Obligation, STRICT } from './obligations.ts'

const MOST_TAGS = 64

/** What remains of the claim that a case fits the `anyOf` or the `oneOf` of `holder`. */
export function* unionObligations(
  judge: Judge,
  sent: Case,
  holder: Schema,
  keyword: 'anyOf' | 'oneOf',
  given: Mode,
): Generator<Obligation> {
  const branches = holder[keyword] ?? []
  const isFixed = given.sender === 'new' && sent.parts.some(isDiscriminated) && isAmbiguous(judge, holder)
  const isExclusive = keyword === 'oneOf' && !isFixed
  // A text that has two readings could fit one branch by each.
  const mode = isExclusive ? { ...given, text: false } : given
  const rivalOf = (values: Case, at: number): Schema | undefined =>
    isExclusive ? branches.find((other, index) => index !== at && !isDisjoint(judge, values, other)) : undefined
  const fitsOne = (values: Case): boolean =>
    branches.some((branch, at) => judge.holds(values, [branch], mode) && !rivalOf(values, at))
  if (fitsOne(sent) || splitsOf(judge, sent).some((split) => split.every(fitsOne))) return

  const [closest, ...others] = branches
    .filter((branch) => judge.cases.of([branch]).some(({ kind }) => kind === sent.kind))
    .map((branch) => ({ branch, likeness: likenessOf(judge, sent, branch) }))
    .sort((a, b) => b.likeness - a.likeness)
  if (!closest) yield gapAt(holder, 'type', { rule: holder })
  else if (judge.holds(sent, [closest.branch], mode))
    yield gapAt(holder, keyword, { hint: rivalOf(sent, branches.indexOf(closest.branch)) })
  else if (others.length > 0 && closest.likeness < 1) yield gapAt(holder, keyword)
  else yield { sent: [sent], accepted: [closest.branch], mode }
}

/** Ways to cut an object's case by the value of one field, since each piece may fit another branch. */
function splitsOf(judge: Judge, sent: Case): Case[][] {
  if (sent.kind !== 'object') return []
  return [...sent.required()].flatMap((name) => {
    const tags = sent.choicesOf(name) ?? []
    if (tags.length < 2 || tags.length > MOST_TAGS) return []
    return [tags.flatMap((tag) => judge.cases.within(sent, [tagged(name, tag)]))]
  })
}

/** Chooses the branch by which to explain a failure. Below 1, the two have no values and no name in common. */
function likenessOf(judge: Judge, sent: Case, branch: Schema): number {
  const name = declaredSchema(branch)?.$ref
  const fields = sent.space.certain([branch]).flatMap(({ properties = {} }) => Object.keys(properties))
  const declared = sent.declared
  const shared = fields.filter((field) => declared.includes(field)).length
  return (
    (name && sent.parts.some((part) => declaredSchema(part)?.$ref === name) ? 2 : 0) +
    (judge.holds(sent, [branch], STRICT) ? 4 : 0) +
    Number(!isDisjoint(judge, sent, branch)) +
    shared / (fields.length + declared.length + 1)
  )
}

function isDiscriminated(schema: Schema): boolean {
  const declared = declaredSchema(schema)
  return !!declared?.discriminator && !!declared.oneOf
}

/**
 * Whether every branch of a `oneOf` also fits another, so that no ordinary value is valid. A contract that adds a
 * discriminator to such a union fixes it, and the two versions are compared by their branches.
 */
function isAmbiguous(judge: Judge, union: Schema): boolean {
  const { oneOf = [] } = declaredSchema(union)?.discriminator ? {} : union
  const mode = { declaredOnly: true, text: false }
  const fitsAnother = (branch: Schema): boolean =>
    oneOf.some((other) => other !== branch && allHold(judge, judge.cases.of([branch]), [other], mode))
  return oneOf.length > 1 && oneOf.every(fitsAnother)
}

/** The branches of a discriminated union, if it takes the place of an ambiguous one. */
export function branchesOfFix(judge: Judge, sent: Case, holder: Schema): Schema[] | undefined {
  const { allOf, patternProperties } = declaredSchema(holder) ?? {}
  if (!isDiscriminated(holder) || holder.anyOf || allOf || patternProperties) return undefined
  const branches = (holder.allOf ?? []).flatMap((part) => (part.if && tagTestedBy(part.if) && part.then) || [])
  return branches.length > 0 && sent.parts.some((part) => isAmbiguous(judge, part)) ? branches : undefined
}
