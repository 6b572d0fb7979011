// Unit test files share a process and its loaded modules. This runs before each file, and afterwards undoes what the
// file did to the process, so that no file depends on the one before it.
import { afterAll, vi } from 'vitest'

const EVENTS = ['SIGINT', 'SIGTERM', 'SIGHUP']

const env = { ...process.env }
const cwd = process.cwd()
const listeners = new Set(EVENTS.flatMap((event) => process.listeners(event)))

for (const name of ['mock', 'doMock', 'resetModules']) {
  vi[name] = () => {
    throw new Error(`vi.${name} would affect other test files, which share loaded modules. Pass in a fake instead.`)
  }
}

// Hooks run in reverse order, so this follows the file's own.
afterAll(() => {
  vi.useRealTimers().restoreAllMocks().unstubAllGlobals().unstubAllEnvs()
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name]
  for (const [name, value] of Object.entries(env)) if (process.env[name] !== value) process.env[name] = value
  process.chdir(cwd)
  process.exitCode = undefined
  for (const event of EVENTS) {
    for (const listener of process.listeners(event)) if (!listeners.has(listener)) process.off(event, listener)
  }
})
