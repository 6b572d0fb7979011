import { setTimeout as sleep } from 'node:timers/promises'
import type { Operation } from '../../contract/model.ts'
import { siblingOf } from '../../contract/operations.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { type Exchange, isSafe } from '../exchange.ts'
import type { Run } from '../run.ts'
import { addressOf, offers } from './addresses.ts'
import { givenFor } from './chosen.ts'
import type { Kind } from './layout.ts'
import type { Resource } from './resources.ts'
import { attempt, fixture, found, guess, make, parentFor, ROOT, wasAccepted } from './supply.ts'

const MOST_SUBJECTS = 10
const MOST_STEPS = 5
const MOST_RECIPES = 12

/** Whether a write with no id in it would take what the run did not make: a collection, or the caller's own account. */
export function isSweeping(run: Run, operation: Operation): boolean {
  const { contract, layout } = run
  if (layout.kindOf(operation) || run.given.of(operation).some(({ named }) => named)) return false
  if (operation.method === 'PUT') {
    const bodies = operation.body?.content.map(({ schema }) => shapeOf(contract.schemas, schema)) ?? []
    return !!layout.membersOf(operation) && !bodies.some(({ properties }) => properties.has('id'))
  }
  if (operation.method !== 'DELETE') return false
  const writers = ['PUT', 'POST'].flatMap((method) => siblingOf(run.contract, operation, method) ?? [])
  return !writers.some((writer) => run.recordOf(writer).accepted && !run.layout.adds(writer))
}

/** The resources to try an operation on. One that may change a resource gets only the run's own, or the user's choice. */
async function* subjectsFor(run: Run, operation: Operation): AsyncGenerator<Resource | undefined> {
  const kind = run.layout.kindOf(operation)
  const given = givenFor(run, operation)
  if (!kind) yield isSweeping(run, operation) ? undefined : ROOT
  else if (given) yield given
  else if (run.layout.adds(operation)) yield await parentFor(run, kind)
  else if (!isSafe(operation.method)) yield await make(run, kind)
  else {
    yield await fixture(run, kind)
    const listed = (await found(run, kind)).filter(({ origin }) => origin === 'found')
    for (const offer of run.resources.offersOf(operation)) {
      const address = addressOf(operation, offer)
      if (!address.includes(undefined)) yield run.resources.note(kind, address, undefined)
    }
    yield* listed.filter(({ data }) => suits(run, operation, data)).slice(0, MOST_SUBJECTS)
    yield await guess(run, operation)
  }
}

/** Whether the contract's links offer an operation in this state. Where they do not say, it may be. */
function suits({ contract }: Run, { id }: Operation, data: unknown): boolean {
  const links = contract.operations.flatMap(({ responses }) => responses.flatMap((response) => response.links))
  const conditional = links.filter(({ target, when }) => target === id && when.length > 0)
  return data === undefined || conditional.length === 0 || conditional.some((link) => offers(link, data))
}

/** Gets an operation to accept a valid request, if it can. */
export async function exercise(run: Run, operation: Operation): Promise<void> {
  const record = run.recordOf(operation)
  const tried = new Set<Resource>()
  for await (const subject of subjectsFor(run, operation)) {
    if (!subject || tried.has(subject)) continue
    tried.add(subject)
    const exchange = (await attempt(run, operation, subject)) ?? (await onceDone(run, operation, subject))
    if (exchange) return settle(run, operation, subject, exchange)
    if ([401, 429, 501].includes(record.refused?.status ?? 0)) return
  }
}

/** What a job makes is not there until the job is done. */
async function onceDone(run: Run, operation: Operation, subject: Resource): Promise<Exchange | undefined> {
  const isEarly = (): boolean => [404, 409, 425].includes(run.recordOf(operation).refused?.status ?? 0)
  if (!subject.pending || subject.canned) return undefined
  for (let wait = 100; wait < run.settings.timeout && isEarly(); wait *= 2) {
    await sleep(wait)
    const exchange = await attempt(run, operation, subject)
    if (exchange) return exchange
  }
  return undefined
}

/**
 * For operations that a new resource refuses, such as shipping an order: tries them after each series of steps that is
 * known to work, and so finds a way through the resource's states.
 */
export async function exerciseInOtherStates(run: Run, operations: Operation[]): Promise<void> {
  const tried = new Map<Operation, Set<Operation>>(operations.map((operation) => [operation, new Set()]))
  for (let depth = 0; depth < MOST_STEPS; depth++) {
    for (const [operation, steps] of tried) {
      const record = run.recordOf(operation)
      const kind = run.layout.kindOf(operation)
      if (!kind || givenFor(run, operation) || [undefined, 401, 429, 501].includes(record.refused?.status)) continue
      for (const step of stepsOn(run, kind, operation).filter((each) => !steps.has(each))) {
        if (record.accepted || steps.size >= MOST_RECIPES) break
        steps.add(step)
        const recipe = [...run.recordOf(step).steps, step]
        const subject = await prepared(run, kind, recipe)
        const exchange = subject && (await attempt(run, operation, subject))
        if (!exchange) continue
        record.steps = recipe
        settle(run, operation, subject, exchange)
      }
    }
  }
}

/** The writes that are known to work on a kind, unless they leave it in a state that the contract says will not do. */
function stepsOn(run: Run, kind: Kind, goal: Operation): Operation[] {
  const state = kind.read && run.layout.resultOf(kind.read)
  const steps = kind.operations.filter((step) => {
    const { accepted } = run.recordOf(step)
    if (!accepted || isSafe(step.method) || step === kind.remove) return false
    return run.layout.resultOf(step) !== state || suits(run, goal, accepted.data)
  })
  return steps.sort((a, b) => Number(b.path === goal.path) - Number(a.path === goal.path))
}

async function prepared(run: Run, kind: Kind, steps: Operation[]): Promise<Resource | undefined> {
  const subject = await make(run, kind)
  for (const step of steps) if (!subject || !(await attempt(run, step, subject))) return undefined
  return subject
}

/** A resource on which an operation is known to work, or else one on which it can at least be tried. */
export async function subjectFor(run: Run, operation: Operation): Promise<Resource | undefined> {
  const record = run.recordOf(operation)
  const kind = run.layout.kindOf(operation)
  if (record.subject && !record.subject.gone) return record.subject
  if (kind && record.steps.length > 0) record.subject = await prepared(run, kind, record.steps)
  else for await (record.subject of subjectsFor(run, operation)) if (record.subject) break
  return record.subject
}

/** Keeps a subject for the next request, unless this one has used it up. */
export function settle(run: Run, operation: Operation, subject: Resource, exchange: Exchange): void {
  const repeatable = !['POST', 'DELETE'].includes(operation.method) || run.layout.adds(operation)
  run.recordOf(operation).subject = repeatable || !wasAccepted(exchange) ? subject : undefined
}
