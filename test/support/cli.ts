import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { onTestFinished } from 'vitest'
import { compiledSource } from './compiled.ts'
import { projectRoot } from './files.ts'

const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href
export const fromSource = [process.execPath, '--import', tsx, join(projectRoot, 'src/cli/main.ts')]

const isForV8 = (flag) => flag === '--liftoff-only'

/** Starts the command line, compiled from source unless `program` names another. The process ends with the test. */
export function spawnCli(args, { env = {}, cwd = projectRoot, program: given = undefined } = {}) {
  const compiled = given ? undefined : compiledSource()
  const program = given ?? [process.execPath, ...process.execArgv.filter(isForV8), join(compiled, 'cli/main.js')]
  const settings = compiled ?? (program.includes(tsx) && projectRoot)
  const sourceEnv = settings ? { TSX_TSCONFIG_PATH: join(settings, 'tsconfig.json') } : {}
  const child = spawn(program[0], [...program.slice(1), ...args], {
    cwd,
    env: { ...process.env, ...sourceEnv, ...env },
  })
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text
    })
  }
  const exited = once(child, 'close').then(([code]) => code)
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal)
    return exited
  }
  onTestFinished(() => stop('SIGKILL'))
  return { child, output, exited, stop }
}

/** Runs a command to its end. */
export async function runCli(args, { input = '', ...options } = {}) {
  const { child, output, exited } = spawnCli(args, options)
  child.stdin.end(input)
  return { code: await exited, ...output }
}

/** Starts a server command on a free port, and resolves when it has printed its address. `url` has the base path. */
export async function startCli(args, options = {}) {
  const started = spawnCli(args, { ...options, env: { PORT: '0', ...options.env } })
  const url = await new Promise((resolve, reject) => {
    started.child.stdout.on('data', () => {
      const address = started.output.stdout.match(/API +(http:\S+?)\/?\n/)
      if (address) resolve(address[1])
    })
    started.exited.then((code) => reject(new Error(`It ended with ${code}: ${started.output.stderr}`)))
  })
  return { ...started, url, origin: new URL(url).origin }
}
