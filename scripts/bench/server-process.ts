import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { get } from 'node:http'
import { type AddressInfo, createServer } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'

export const inProject = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url))
export const SPECBOUND = inProject('bin/specbound.js')

/** The server has the first core, and the load generator the second. */
export const CORES = { server: '0', load: '1' }
const PATIENCE = 120_000

export interface ServerProcess {
  origin: string
  /** Milliseconds from the start of the process to the end of its first answer. */
  firstAnswer: number
  /** In megabytes: the resident set now, or the largest that it has been. */
  memory(which?: 'now' | 'peak'): number
  /** The CPU time that it has used, in seconds. */
  cpuTime(): number
  /** Waits until it has worked off what a load left behind, which would otherwise slow the next server on its core. */
  settle(): Promise<void>
  stop(): Promise<void>
}

/** Runs `node ...args` in production mode with logs off, and waits until `path` answers with a 2xx. */
export async function startServer(
  args: string[] | ((port: number) => string[]),
  path: string,
  env: NodeJS.ProcessEnv = {},
  { program = process.execPath, core = CORES.server } = {},
): Promise<ServerProcess> {
  const port = await freePort()
  const origin = `http://127.0.0.1:${port}`
  const started = performance.now()
  const child = spawn('taskset', ['-c', core, program, ...(Array.isArray(args) ? args : args(port))], {
    env: { ...process.env, NODE_ENV: 'production', LOG_LEVEL: 'silent', PORT: String(port), ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
  })
  let errors = ''
  child.stderr.on('data', (text) => {
    errors = (errors + text).slice(-2000)
  })
  const exited = once(child, 'exit')
  const kill = (): void => void child.kill('SIGKILL')
  process.on('exit', kill)
  const stop = async (): Promise<void> => {
    process.off('exit', kill)
    child.kill()
    await exited
  }

  let status: number | undefined
  while (!status && child.exitCode === null && performance.now() - started < PATIENCE) {
    status = await statusOf(origin + path)
    if (!status) await sleep(3)
  }
  const firstAnswer = performance.now() - started
  if (!status || status >= 300) {
    await stop()
    throw new Error(`${child.spawnargs.slice(4).join(' ')} answered ${path} with ${status ?? 'nothing'}.\n${errors}`)
  }
  const memory = (which = 'now'): number => {
    const field = which === 'now' ? /VmRSS:\s*(\d+)/ : /VmHWM:\s*(\d+)/
    return Number(readFileSync(`/proc/${child.pid}/status`, 'utf8').match(field)?.[1]) / 1024
  }
  const cpuTime = (): number => {
    const [user, system] = readFileSync(`/proc/${child.pid}/stat`, 'utf8').split(' ').slice(13, 15)
    return (Number(user) + Number(system)) / 100
  }
  const settle = async (): Promise<void> => {
    for (let before = -1; before !== cpuTime(); await sleep(100)) before = cpuTime()
  }
  return { origin, firstAnswer, memory, cpuTime, settle, stop }
}

function statusOf(url: string): Promise<number | undefined> {
  return new Promise((resolve) => {
    get(url, { agent: false }, (response) => response.resume().on('end', () => resolve(response.statusCode))).on(
      'error',
      () => resolve(undefined),
    )
  })
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}
