import { availableParallelism } from 'node:os'
import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const source = (path: string): string => fileURLToPath(new URL(`./src/${path}`, import.meta.url))

const alias = [
  { find: /^specbound$/, replacement: source('index.ts') },
  { find: /^specbound\/(\w+)$/, replacement: source('$1/index.ts') },
]

// A project does not extend the root, since it would then keep `maxWorkers` whatever the command line says.
const project = (name: string, include: string[], exclude: string[], timeout: number, more = {}) => ({
  resolve: { alias },
  test: { name, include, exclude, env: { LOG_LEVEL: 'silent' }, testTimeout: timeout, hookTimeout: timeout, ...more },
})

/** Loading the source and warming it up takes longer than most files' tests, so each worker does it once. */
const SHARED_PROCESS = {
  isolate: false,
  setupFiles: ['test/support/isolation.ts'],
  // Optimising PGlite's WebAssembly takes seconds, which no test runs long enough to win back.
  execArgv: ['--liftoff-only'],
}

export default defineConfig({
  test: {
    // The default leaves one core idle, which is half of a small machine.
    maxWorkers: Math.min(availableParallelism(), 8),
    projects: [
      project('unit', ['test/**/*.test.ts'], ['test/integration/**', 'test/corpus/**'], 60_000, SHARED_PROCESS),
      project('integration', ['test/integration/**/*.test.ts'], [], 300_000),
      project('corpus', ['test/corpus/**/*.test.ts'], [], 300_000),
    ],
  },
})
