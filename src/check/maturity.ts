import type { Operation } from '../contract/model.ts'
import { templateKey } from '../contract/path-template.ts'
import type { Maturity } from './report.ts'
import type { Run } from './run.ts'

/** A path that says what a method should, such as `/getUser` or `/orders/{id}/delete`. */
const VERB_IN_PATH = /\/(get|list|fetch|create|add|update|delete|remove)([A-Z_-][^/]*)?\/?$/

/** Whether a level's condition holds, and why. */
type Verdict = [holds: boolean, reason: string]

/** The level in Richardson's model, from what the server was seen to do. Each level needs those below it. */
export function maturityOf(run: Run): Maturity {
  const working = run.contract.operations.filter((operation) => run.recordOf(operation).accepted)
  if (working.length === 0) return { level: 0, reasons: ['No operation could be exercised, so nothing is known.'] }
  const verdicts = [resources(working), methods(run, working), hypermedia(run, working)]
  const failed = verdicts.findIndex(([holds]) => !holds)
  const level = (failed < 0 ? 3 : failed) as Maturity['level']
  const reasons = verdicts
    .slice(0, level + 1)
    .map(([holds, reason], index) => `${holds ? 'Level' : 'Not level'} ${index + 1}: ${reason}`)
  return { level, reasons }
}

function resources(working: Operation[]): Verdict {
  const paths = new Set(working.map(({ path }) => templateKey(path)))
  const [{ path }] = working as [Operation]
  if (paths.size > 1) return [true, `resources have addresses of their own, on ${paths.size} paths.`]
  const isEndpoint = working.every(({ method }) => method === 'POST') && !path.includes('{')
  return isEndpoint
    ? [false, `everything is a POST to one address, ${path}.`]
    : [true, `${path} is read as a resource.`]
}

function methods(run: Run, working: Operation[]): Verdict {
  const used = [...new Set(working.map(({ method }) => method))]
  const tunnelled = working.filter(
    ({ path, method }) => VERB_IN_PATH.test(path) && (method === 'POST' || method === 'GET'),
  )
  const refusals = new Set(working.flatMap((operation) => [...run.recordOf(operation).refusals]))
  const errors = [...refusals].filter((status) => status >= 400 && status < 500).sort()
  if (used.join() === 'POST') return [false, 'POST is the only method that worked, so nothing is read with GET.']
  if (tunnelled.length * 2 > working.length)
    return [false, `paths such as ${tunnelled[0]?.path} name an action, which is the job of the HTTP method.`]
  if (errors.length === 0 && refusals.size > 0) return [false, 'no invalid request got a 4xx status.']
  return [
    true,
    `it returns ${used.join(', ')}${errors.length > 0 ? `, and rejects invalid requests with ${errors.join(', ')}` : ''}.`,
  ]
}

function hypermedia(run: Run, working: Operation[]): Verdict {
  const reads = working.filter(({ method }) => method === 'GET').flatMap((each) => run.recordOf(each).links ?? [])
  const linking = reads.filter((links) => links !== 'none').length
  const share = `${linking} of ${reads.length} reads offer links to other resources or to actions`
  if (linking === 0) return [false, 'no read offers a link to another resource or to an action.']
  if (linking * 2 < reads.length) return [false, `only ${share}.`]
  return reads.includes('followed') ? [true, `${share}.`] : [false, `${share}, but none could be followed.`]
}
