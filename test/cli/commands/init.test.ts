import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { runCli } from '../../support/cli.ts'
import { runCommand } from '../../support/command.ts'
import { folderWith } from '../../support/files.ts'

test('a README that is there is kept, and the rest is written around it', async () => {
  const cwd = folderWith({ 'my api/README.md': 'mine' })
  const run = await runCommand(['init', 'my api'], { cwd })
  expect(run.code).toBe(0)
  expect(run.stdout).toMatch(/Kept your README\.md\.\n\n {2}cd "my api"\n {2}npm install\n {2}npm start\n/)
  expect(readFileSync(join(cwd, 'my api/README.md'), 'utf8')).toBe('mine')
  expect(readFileSync(join(cwd, 'my api/src/handlers/notes.ts'), 'utf8')).toContain('prisma.note.create')
})

test.each([
  ['a file that it would write', { 'tsconfig.json': 'mine' }, [], 'already has tsconfig.json. Nothing was written.'],
  ['a file where it needs a folder', { src: 'mine' }, [], 'is a file, where the project needs a folder'],
  ['a contract that cannot be read', { 'a.yaml': 'mine' }, ['--from', 'a.yaml'], 'a.yaml'],
])('with %s, it writes nothing', async (_, files, flags, message) => {
  const cwd = folderWith(files)
  expect(await runCommand(['init', '.', ...flags], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  })
  expect(readdirSync(cwd).map((name) => readFileSync(join(cwd, name), 'utf8'))).toEqual(['mine'])
})

test('when --install fails, the project stays and the next steps include the install', async () => {
  const cwd = folderWith()
  const run = await runCli(['init', '.', '--install'], { cwd, env: { PATH: cwd } })
  expect(run).toMatchObject({ code: 1, stderr: expect.stringContaining('npm install failed') })
  expect(run.stdout).toContain('  npm install\n  npm start')
  expect(readdirSync(cwd)).toContain('package.json')
})
