import type { Schema } from '../../contract/model.ts'
import type { Case } from './case.ts'
import { type Gap, isStep, type Step } from './obligations.ts'
import type { Prover } from './prover.ts'
import { keywordsOf } from './sameness.ts'

/** A claim without a proof, with the way to it from the whole value. */
export interface Trail {
  step: Step
  /** The case of `step` that has no proof. */
  sent: Case
  outer?: Trail
}

export interface FoundGap {
  gap: Gap
  trail: Trail
}

/** Every reason why a claim has no proof, outermost first. An object that is used in several places is listed once. */
export function findGaps(prover: Prover, root: Step): FoundGap[] {
  const found: FoundGap[] = []
  const seen = new Set<string>()
  const trails: Trail[] = []
  const follow = (step: Step, outer?: Trail): void => {
    const failing = step.sent.filter((sent) => !prover.holds(sent, step.accepted, step.mode))
    // Where the sender lacks a field, what the receiver has within that field is not listed piece by piece.
    const isBrief = failing.some((sent) => isScalar(sent) && isUndeclaredField({ step, sent, outer }))
    for (const sent of isBrief ? failing.filter(isScalar) : failing) {
      const key = prover.keyOf(sent, step.accepted, step.mode)
      if (!isScalar(sent) && seen.has(key)) continue
      seen.add(key)
      trails.push({ step, sent, outer })
    }
  }
  follow(root)
  for (const trail of trails) {
    for (const each of prover.obligations(trail.sent, trail.step.accepted, trail.step.mode)) {
      if (isStep(each)) follow(each, trail)
      else found.push({ gap: each, trail })
    }
  }
  const [first] = trails
  if (!first || found.length > 0) return found
  // Without a proof there must be a finding, even if no single rule can be blamed.
  const rule: Schema = { allOf: [...root.accepted] }
  return [{ gap: { keyword: 'allOf', holder: root.accepted[0] ?? rule, rule }, trail: first }]
}

function isScalar({ kind }: Case): boolean {
  return kind !== 'object' && kind !== 'array'
}

/** Whether the trail ends at a field of which the sender says nothing. */
export function isUndeclaredField({ step: { via }, sent, outer }: Trail): boolean {
  const isFree = sent.roots.every((root) => keywordsOf(root).length === 0)
  return via?.to === 'field' && isFree && !outer?.sent.declared.includes(via.name)
}

/** The trail and those around it, innermost first. */
export function outwards(trail: Trail): Trail[] {
  const all = []
  for (let each: Trail | undefined = trail; each; each = each.outer) all.push(each)
  return all
}
