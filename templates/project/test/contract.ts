// Runs the contract tests. They fail if an operation that has a handler could not be exercised.
// More flags go to `specbound check`: npm test -- --seed 7
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { api, close } from './api.ts'
import { signIn } from './sign-in.ts'

/** The ids of operations that these tests cannot exercise. Give each a test of your own. */
const testedElsewhere: string[] = []
const check: string[] = $CHECK$

async function run(): Promise<number> {
  const { default: options } = await import('../src/index.ts')
  if (Object.keys(options.handlers).every((id) => testedElsewhere.includes(id))) {
    console.log('There is no handler for the contract tests to exercise yet.')
    return 0
  }
  const { url } = await api.listen({ port: 0 })
  const { headers, query = {} } = await signIn()
  const args = [
    fileURLToPath(new URL('bin/specbound.js', import.meta.resolve('specbound/package.json'))),
    ...[...check, '--url', url, '--write', '--require-all'],
    ...[...api.unimplemented, ...testedElsewhere].map((id) => `--exclude=${id}`),
    ...Object.entries(headers).map(([name, value]) => `--header=${name}: ${value}`),
    ...Object.entries(query).map(([name, value]) => `--query=${name}=${value}`),
    ...process.argv.slice(2),
  ]
  const [code] = await once(spawn(process.execPath, args, { stdio: 'inherit' }), 'close')
  if (code === 1) console.error('\nCredentials come from test/sign-in.ts, and other flags from test/contract.ts.')
  return code ?? 1
}

// Not `exitCode`, since a handler module may have left a timer running.
process.exit(await run().finally(close))
