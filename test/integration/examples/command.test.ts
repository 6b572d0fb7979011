import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { EXAMPLES } from '../../../scripts/examples.ts'
import { call } from '../../support/api.ts'
import { runCli, startCli } from '../../support/cli.ts'
import { runCommand } from '../../support/command.ts'
import { emptyPostgres } from '../../support/database.ts'
import { SHORT_EXAMPLES } from '../../support/examples.ts'
import { folderWith, projectRoot } from '../../support/files.ts'

const read = (path) => readFileSync(join(projectRoot, path), 'utf8')
const [, ...script] = JSON.parse(read('package.json')).scripts.example.split(' ')
const program = [process.execPath, ...script]
const start = (name, env) => startCli([name, '--port', '0'], { program, env: { PORT: 'unused', ...env } })

/** The commands of an example's section, each with a pattern for its output. */
function transcriptOf(name) {
  const section = read('docs/examples.md').split(`\n## ${name}\n`)[1].split('\n## ')[0]
  const steps = section.match(/```console\n\$ (.*?)\n```/s)[1].split('\n$ ')
  return steps.map((step) => {
    const [command, ...output] = step.split('\n')
    const literal = output.join('\n').replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
    return { command, pattern: new RegExp(`^${literal.replaceAll('…', '.*')}$`, 's') }
  })
}

test.for(SHORT_EXAMPLES)(
  '%s responds as docs/examples.md shows, and passes check --write --require-all',
  async (name) => {
    const { origin, output } = await start(name, { DATABASE_URL: await emptyPostgres() })
    for (const { command, pattern } of transcriptOf(name)) {
      const line = `${command.replace('127.0.0.1:3000', origin)} --noproxy '*'`
      const { stdout } = await promisify(execFile)('sh', ['-c', line])
      expect.soft(stdout.replaceAll('\r', ''), command).toMatch(pattern)
    }
    const urls = [...output.stdout.matchAll(/API +(\S+)/g)].map(([, url]) => url)
    for (const [index, { contract }] of EXAMPLES[name].parts.entries()) {
      const flags = ['--url', urls[index], '--write', '--require-all', '--fail-on', 'warning']
      const { code, stdout } = await runCommand(['check', join(projectRoot, contract), ...flags])
      expect(code, stdout).toBe(0)
    }
  },
)

test('the embedded data survives a kill, and deleted seed rows stay deleted', async () => {
  const env = { DATABASE_URL: '', DATA_DIR: folderWith() }
  const first = await start('todo', env)
  await call(`${first.origin}/todos/1`, { method: 'DELETE' })
  await call(`${first.origin}/todos`, { json: { title: 'Kept' } })
  await first.stop('SIGKILL')
  const { body } = await call(`${(await start('todo', env)).origin}/todos`)
  expect(body.items.map(({ title }) => title)).toEqual(['Write the handlers', 'Kept'])
})

test.for([
  ['contacts', '/contacts'],
  ['words', '/'],
])('the command runs %s too', async ([name, path]) => {
  const { url } = await start(name, { DATABASE_URL: await emptyPostgres() })
  expect((await call(url + path)).status).toBe(200)
})

test('with no name or a wrong one, it lists the examples', async () => {
  const list = expect.stringMatching(/robot.*todo.*restaurants.*flights.*zakat.*home.*contacts.*words/s)
  expect(await runCli([], { program })).toMatchObject({ code: 0, stdout: list })
  expect(await runCli(['toString'], { program })).toMatchObject({ code: 2, stderr: list })
})

test('the migrations match the schema', async () => {
  const schema = join(projectRoot, 'prisma/examples/schema.prisma')
  expect(await runCommand(['migrate', '--check', '--schema', schema])).toMatchObject({ code: 0 })
})
