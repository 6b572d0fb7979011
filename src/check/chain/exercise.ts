import { setTimeout as sleep } from 'node:timers/promises'
import type { Operation } from '../../contract/model.ts'
import { siblingOf } from '../../contract/operations.ts'
import type { Resource } from '../../contract/resources/model.ts'
import { type Exchange, isSafe } from '../exchange.ts'
import type { Run } from '../run.ts'
import { addressOf, isOffered } from './addresses.ts'
import { givenFor } from './given-instances.ts'
import type { Instance } from './instance.ts'
import { addsItem, itemsAt, resultShape } from './items.ts'
import { attempt, fixture, found, guess, make, parentFor, ROOT, wasAccepted } from './supply.ts'

const MOST_SUBJECTS = 10
const MOST_STEPS = 5
const MOST_SEQUENCES = 12

/** Whether a write with no id in it would take what the run did not make: a collection, or the caller's own account. */
export function isSweeping(run: Run, operation: Operation): boolean {
  const { model } = run
  if (model.subjectOf(operation) || run.given.of(operation).some(({ named }) => named)) return false
  if (operation.method === 'PUT') {
    const payload = model.requestOf(operation)
    const namesOne = !!payload && !payload.many && payload.shape.properties.has('id')
    return !!itemsAt(run.contract, operation) && !namesOne
  }
  if (operation.method !== 'DELETE') return false
  const writers = ['PUT', 'POST'].flatMap((method) => siblingOf(run.contract, operation, method) ?? [])
  return !writers.some((writer) => run.recordOf(writer).accepted && !addsItem(run.contract, writer))
}

/** The items to try an operation on. One that may change an item gets only the run's own, or the user's choice. */
async function* subjectsFor(run: Run, operation: Operation): AsyncGenerator<Instance | undefined> {
  const resource = run.model.subjectOf(operation)
  const given = givenFor(run, operation)
  if (!resource) yield isSweeping(run, operation) ? undefined : ROOT
  else if (given) yield given
  else if (addsItem(run.contract, operation)) yield await parentFor(run, operation)
  else if (!isSafe(operation.method)) yield await make(run, resource)
  else {
    yield await fixture(run, resource)
    yield run.accounts.get(resource)
    const listed = (await found(run, resource)).filter(({ origin }) => origin === 'found')
    for (const offer of run.instances.offersOf(operation)) {
      const address = addressOf(operation, offer)
      if (!address.includes(undefined)) yield run.instances.note(resource, address, undefined)
    }
    yield* listed.filter(({ data }) => isOffered(run.contract, operation, data)).slice(0, MOST_SUBJECTS)
    yield await guess(run, operation)
  }
}

/** Gets an operation to accept a valid request, if it can. */
export async function exercise(run: Run, operation: Operation): Promise<void> {
  const record = run.recordOf(operation)
  const tried = new Set<Instance>()
  for await (const subject of subjectsFor(run, operation)) {
    if (!subject || tried.has(subject)) continue
    tried.add(subject)
    const exchange = (await attempt(run, operation, subject)) ?? (await retryUntilDone(run, operation, subject))
    if (exchange) return settle(run, operation, subject, exchange)
    if ([401, 429, 501].includes(record.refused?.status ?? 0)) return
  }
}

/** What a job makes is not there until the job is done. */
async function retryUntilDone(run: Run, operation: Operation, subject: Instance): Promise<Exchange | undefined> {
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
 * For operations that a new item refuses, such as shipping an order: tries them after each series of steps that is
 * known to work, and so finds a way through the item's states.
 */
export async function exerciseInOtherStates(run: Run, operations: Operation[]): Promise<void> {
  const tried = new Map<Operation, Set<Operation>>(operations.map((operation) => [operation, new Set()]))
  for (let depth = 0; depth < MOST_STEPS; depth++) {
    for (const [operation, steps] of tried) {
      const record = run.recordOf(operation)
      const resource = run.model.subjectOf(operation)
      if (!resource || givenFor(run, operation) || [undefined, 401, 429, 501].includes(record.refused?.status)) continue
      for (const step of stepsOn(run, resource, operation).filter((each) => !steps.has(each))) {
        if (record.accepted || steps.size >= MOST_SEQUENCES) break
        steps.add(step)
        const sequence = [...run.recordOf(step).steps, step]
        const subject = await prepared(run, resource, sequence)
        const exchange = subject && (await attempt(run, operation, subject))
        if (!exchange) continue
        record.steps = sequence
        settle(run, operation, subject, exchange)
      }
    }
  }
}

/** The writes that are known to work on a resource, unless they leave it in a state that the contract says will not do. */
function stepsOn(run: Run, resource: Resource, goal: Operation): Operation[] {
  const state = resource.read && resultShape(run.contract, resource.read)
  const steps = resource.operations.filter((step) => {
    const { accepted } = run.recordOf(step)
    if (!accepted || isSafe(step.method) || step === resource.delete) return false
    return resultShape(run.contract, step) !== state || isOffered(run.contract, goal, accepted.data)
  })
  return steps.sort((a, b) => Number(b.path === goal.path) - Number(a.path === goal.path))
}

/** A new item, taken through some steps. */
export async function prepared(run: Run, resource: Resource, steps: Operation[]): Promise<Instance | undefined> {
  const subject = await make(run, resource)
  for (const step of steps) if (!subject || !(await attempt(run, step, subject))) return undefined
  return subject
}

/** An item on which an operation is known to work, or else one on which it can at least be tried. */
export async function subjectFor(run: Run, operation: Operation): Promise<Instance | undefined> {
  const record = run.recordOf(operation)
  const resource = run.model.subjectOf(operation)
  if (record.subject && !record.subject.gone) return record.subject
  if (resource && record.steps.length > 0) record.subject = await prepared(run, resource, record.steps)
  else for await (record.subject of subjectsFor(run, operation)) if (record.subject) break
  return record.subject
}

/** Keeps a subject for the next request, unless this one has used it up. */
export function settle(run: Run, operation: Operation, subject: Instance, exchange: Exchange): void {
  const repeatable = !['POST', 'DELETE'].includes(operation.method) || addsItem(run.contract, operation)
  run.recordOf(operation).subject = repeatable || !wasAccepted(exchange) ? subject : undefined
}
