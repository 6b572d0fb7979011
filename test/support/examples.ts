import { join } from 'node:path'
import { createApi } from 'specbound'
import { afterAll, afterEach, beforeAll, vi } from 'vitest'
import { EXAMPLES } from '../../scripts/examples.ts'
import { call } from './api.ts'
import { projectRoot } from './files.ts'

export const SHORT_EXAMPLES = ['robot', 'todo', 'restaurants', 'flights', 'zakat', 'home']

/** Serves an example in this process, on the database that the environment names. */
export async function startExample(name) {
  const versions = []
  for (const { contract, handlers } of EXAMPLES[name].parts) {
    const { default: open } = await import(join(projectRoot, handlers))
    versions.push({ contract: join(projectRoot, contract), ...(await open()) })
  }
  const [{ contract, handlers: _, ...options }] = versions
  const close = () => Promise.all(versions.map((version) => version.close()))
  const parts = versions.map(({ contract, handlers }) => ({ contract, handlers }))
  const api = await createApi({ ...options, versions: parts, close })
  const { origin } = await api.listen({ port: 0 })
  return { origin, contract, close: api.close, request: (path, init) => call(origin + path, init) }
}

/** One server for the tests of a `describe`. */
export function sharedExample(name) {
  const example = { request: (path, init) => call(example.origin + path, init) }
  beforeAll(async () => void Object.assign(example, await startExample(name)))
  afterEach(() => void vi.useRealTimers())
  afterAll(() => example.close?.())
  return example
}

/** Stops the clock at a time, until the test ends. Keep it near the real time, which PGlite's timers read. */
export function setClock(time) {
  if (!vi.isFakeTimers()) vi.useFakeTimers({ toFake: ['Date'] })
  vi.setSystemTime(time)
}
