import { execFile, execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, readdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, onTestFinished } from 'vitest'
import { call } from './api.ts'
import { startCli } from './cli.ts'
import { folderWith, projectRoot } from './files.ts'

/** Installs are slow, and a git install makes two. In milliseconds. */
export const INSTALL_TIME = 1_200_000

/** The files that git would keep, in another folder, so that a build leaves the checkout alone. */
export function copyOfCheckout() {
  const copy = folderWith()
  const listed = execFileSync('git', ['ls-files', '-coz', '--exclude-standard'], { cwd: projectRoot, encoding: 'utf8' })
  for (const path of listed.split('\0').filter((each) => each && existsSync(join(projectRoot, each)))) {
    cpSync(join(projectRoot, path), join(copy, path))
  }
  return copy
}

/** Packs the checkout into `folder`, and returns the tarball's name. */
export async function packInto(folder) {
  const copy = copyOfCheckout()
  symlinkSync(join(projectRoot, 'node_modules'), join(copy, 'node_modules'))
  await terminal().run(`npm pack --pack-destination ${folder}`, copy)
  return readdirSync(folder).find((name) => name.endsWith('.tgz'))
}

/** Runs commands as in a user's terminal, without what `npm test` and vitest add to the environment. */
export function terminal() {
  const own = /^(npm_(package|lifecycle|command|config_local_prefix)|VITEST|NODE_(ENV|PATH)$|DATABASE_URL$)/i
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !own.test(name))),
    // `npm run` puts the checkout's own tools first, where they would hide one that a project lacks.
    PATH: process.env.PATH.replace(/[^:]*node_modules\/\.bin:/g, ''),
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
    CHECKPOINT_DISABLE: '1',
    SCARF_ANALYTICS: 'false',
    NO_COLOR: '1',
    PORT: '0',
  }
  const attempt = (command, cwd) =>
    new Promise((resolve) => {
      execFile('sh', ['-c', command], { cwd, env }, (error, stdout, stderr) => {
        resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, output: stdout + stderr })
      }).stdin.end()
    })
  return {
    attempt,
    /** Gives the standard output of a command that must succeed. */
    async run(command, cwd) {
      const { code, stdout, output } = await attempt(command, cwd)
      expect(code, `${command}\n${output}`).toBe(0)
      return stdout
    },
    start: (command, cwd, ready = /API +(http:\S+?)\/?\n/) => startInGroup(command, cwd, env, ready),
  }
}

/** Starts a server, and waits until `ready` finds its URL in the output. `stop` signals its whole process group, as Ctrl-C does. */
async function startInGroup(command, cwd, env, ready) {
  const child = spawn('sh', ['-c', command], { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] })
  let output = ''
  let running = true
  const closed = once(child, 'close').then(() => {
    running = false
  })
  const stop = () => {
    if (running) process.kill(-child.pid, 'SIGINT')
    return closed
  }
  onTestFinished(stop)
  const url = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        output += text
        const address = output.match(ready)
        if (address) resolve(address[1])
      })
    }
    closed.then(() => reject(new Error(`${command} ended:\n${output}`)))
  })
  return { url, stop }
}

const CONTRACT = `openapi: 3.1.0
info: { title: Hello, version: '1' }
paths:
  /double/{n}:
    get:
      operationId: double
      parameters: [{ name: n, in: path, required: true, schema: { type: integer } }]
      responses:
        200: { description: Twice it., content: { application/json: { schema: { type: integer } } } }
        409: { description: Unlucky. }
`

const HANDLERS = `import { Problem } from 'specbound'
enum Luck { Bad = 13 }
export default {
  handlers: {
    double({ params }: { params: { n: number } }) {
      if (params.n === Luck.Bad) throw new Problem(409, 'Unlucky.')
      return { status: 200, body: params.n * 2 }
    },
  },
}
`

/** Serves a TypeScript handler file with the Specbound that is installed in `folder`, as either kind of module. */
export async function expectServesTypeScript(folder) {
  for (const type of ['module', 'commonjs']) {
    const cwd = join(folder, type)
    const files = { 'package.json': { type }, 'api.yaml': CONTRACT, 'handlers.ts': HANDLERS }
    cpSync(folderWith(files), cwd, { recursive: true })
    const program = [join(folder, 'node_modules/.bin/specbound')]
    const { origin, stop } = await startCli(['serve', 'api.yaml', '--handlers', 'handlers.ts'], { cwd, program })
    const paths = ['/double/21', '/double/x', '/double/13', '/docs/']
    const answers = await Promise.all(paths.map((path) => call(origin + path)))
    expect(
      answers.map(({ status }) => status),
      type,
    ).toEqual([200, 400, 409, 200])
    expect(answers[0].body).toBe(42)
    if (type === 'module') await expectForwards(origin, cwd, program)
    expect(await stop()).toBe(0)
  }
}

const GATEWAY = `import { createGateway } from 'specbound/gateway'
const gateway = await createGateway({ contract: 'api.yaml', upstream: process.argv[1], logger: false })
console.log(await (await gateway.fetch('/double/4')).text())
await gateway.close()
`

/** The installed gateway, as a command and as a library, in front of the server at `upstream`. */
async function expectForwards(upstream, cwd, program) {
  const { origin, stop } = await startCli(['gateway', 'api.yaml', '--upstream', upstream], { cwd, program })
  const { body, headers } = await call(`${origin}/double/21`)
  expect([body, new Headers(headers).get('cache-status')]).toEqual([42, expect.stringMatching(/^specbound; fwd=/)])
  expect(await stop()).toBe(0)
  const args = ['--input-type=module', '--eval', GATEWAY, upstream]
  expect((await promisify(execFile)(process.execPath, args, { cwd })).stdout).toBe('8\n')
}
