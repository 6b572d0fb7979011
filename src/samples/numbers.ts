import type { Shape } from '../contract/schema/shape.ts'
import type { Random } from './random.ts'

const USUAL_MOST = 100

/** A number within the bounds, from 1 to 100 where they allow it. */
export function sampleNumber(rules: Shape, whole: boolean, random: Random): number | undefined {
  const multiples = [...rules.each('multipleOf'), ...(whole ? [1] : [])]
  const steps = multiples.length > 0 ? [commonMultiple(multiples)] : [0.25, 0.01, 1e-4, 1e-8]
  const [above, below] = [Math.max(...rules.each('exclusiveMinimum')), Math.min(...rules.each('exclusiveMaximum'))]
  const least = Math.max(Number.MIN_SAFE_INTEGER, above, ...rules.each('minimum'))
  const most = Math.min(Number.MAX_SAFE_INTEGER, below, ...rules.each('maximum'))
  for (const step of steps) {
    const times = (count: number): number =>
      Number.isInteger(step) ? count * step : Number((count * step).toPrecision(15))
    let [first, last] = [Math.floor(least / step), Math.ceil(most / step)]
    if (times(first) < least || times(first) <= above) first++
    if (times(last) > most || times(last) >= below) last--
    if (first > last) continue
    const span = Math.max(10, Math.floor(USUAL_MOST / step))
    const from = last < 1 ? Math.max(first, last - span) : Math.max(first, 1)
    return times(random.integer(from, Math.min(last, from + span - 1))) || 0
  }
  return least === most && multiples.length === 0 ? least : undefined
}

function commonMultiple(steps: number[]): number {
  const largest = Math.max(...steps)
  const divides = (step: number, value: number): boolean => Math.abs(value / step - Math.round(value / step)) < 1e-9
  for (let times = 1; times < 1000; times++) {
    const value = Number((largest * times).toPrecision(15))
    if (steps.every((step) => divides(step, value))) return value
  }
  return steps.reduce((product, step) => product * step)
}
