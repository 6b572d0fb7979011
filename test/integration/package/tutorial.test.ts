import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { call } from '../../support/api.ts'
import { projectRoot } from '../../support/files.ts'
import { expectServesTypeScript, INSTALL_TIME, packInto, terminal } from '../../support/package.ts'
import { expectShipsAndUpgrades } from '../../support/rolling-upgrade.ts'

const page = readFileSync(join(projectRoot, 'docs/tutorial.md'), 'utf8')

/** What the reader does, in order: saves a file, types a command, or compares the last command's output. */
const steps = [...page.matchAll(/^```(\w+)(?: title="(.*)")?\n([\s\S]*?)^```$/gm)].flatMap(([, kind, file, text]) => {
  if (file) return { file, text }
  if (kind !== 'sh') return { output: text }
  return text
    .trim()
    .split('\n')
    .map((command) => ({ command }))
})

async function follow(folder, { run, start }) {
  let server: Awaited<ReturnType<typeof start>> | undefined
  let printed = ''
  for (const { file, text, command, output } of steps) {
    if (file) writeFileSync(join(folder, file), text.replace('http://127.0.0.1:3000/api', server?.url))
    else if (output) expect(printed).toBe(output)
    else if (command === 'npm start') server = await start(command, folder)
    else printed = await run(command, folder)
  }
  return { server, printed }
}

test('the tutorial has five commands, each a single one', () => {
  const commands = steps.flatMap(({ command }) => command ?? [])
  expect(commands).toHaveLength(5)
  expect(commands.join(' ')).not.toMatch(/[;&|]/)
})

const shell = terminal()
const folder = mkdtempSync(join(tmpdir(), 'specbound-'))
afterAll(() => rmSync(folder, { recursive: true, force: true }), INSTALL_TIME)
let followed: Promise<string> | undefined

/** What the tutorial's last command printed. The tests share its install. */
function followOnce() {
  followed ??= packInto(folder)
    .then(() => follow(folder, shell))
    .then(({ server, printed }) => server.stop().then(() => printed))
  return followed
}

test('the tutorial works as written from the packed tarball', { timeout: INSTALL_TIME }, async () => {
  expect(await followOnce()).toMatch(/4 passed.*\n0 faults, 0 warnings/)

  const again = await shell.start('npm start', folder)
  const { items } = (await call(`${again.url}/books`)).body
  expect(items, 'the record outlives the server and the tests').toMatchObject([{ title: 'Middlemarch', year: 1871 }])
  await again.stop()

  const handlers = join(folder, 'src/handlers/books.ts')
  writeFileSync(handlers, readFileSync(handlers, 'utf8').replace(/\{ count \} = (.*)deleteMany/, 'count = $1count'))
  writeFileSync(join(folder, '.env'), 'DATABASE_URL=never-read\n')
  const broken = await shell.attempt('npm test', folder)
  expect(broken.code, broken.output).toBe(1)
  expect(broken.stdout, 'a delete that deletes nothing is found').toMatch(/FAULT deleted-present/)

  await expectServesTypeScript(folder)

  const testNewProject = async (name, flags = '') => {
    await shell.run(`npx specbound init ${name} ${flags}`, folder)
    symlinkSync(join(folder, 'node_modules'), join(folder, name, 'node_modules'))
    return shell.run('npm run generate && npm test', join(folder, name))
  }
  expect(await testNewProject('notes'), 'the example').toMatch(/5 passed.*\n0 faults, 0 warnings/)
  const secured = join(projectRoot, 'test/generate/fixtures/library.yaml')
  expect(await testNewProject('library', `--from ${secured}`), 'a secured contract, all mocked').toMatch(
    /There is no handler for the contract tests/,
  )
})

test('a new project is built as its Dockerfile says, and upgraded under load with nothing lost', {
  timeout: INSTALL_TIME,
}, async () => {
  await followOnce()
  await expectShipsAndUpgrades(folder, shell)
})
