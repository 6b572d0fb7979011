import { expect, test } from 'vitest'
import { runCli } from '../../support/cli.ts'
import { runCommand } from '../../support/command.ts'
import { folderWith } from '../../support/files.ts'

const contract = (maxLength) => `openapi: 3.1.0
info: { title: Notes, version: '1' }
paths:
  /notes:
    get:
      parameters:
        - name: q
          in: query
          schema: { type: string, maxLength: ${maxLength} }
`
const FILES = { 'old.yaml': contract(5), 'new.yaml': contract(4) }

test('a break exits with 1, and has its place in both files and an example', async () => {
  const { code, stdout } = await runCli(['diff', 'old.yaml', 'new.yaml'], { cwd: folderWith(FILES) })
  expect(stdout).toMatch(
    /GET \/notes, query parameter q: The rule "maxLength" changed from 5 to 4.\n +Valid before, and rejected now: ".{5}"\n +old: old.yaml:9:35\n +new: new.yaml:9:35\n/,
  )
  expect(code).toBe(1)
})

test('an accepted break exits with 0, and stays in the report with its reason', async () => {
  const cwd = folderWith({ ...FILES, 'known.yaml': '- { operation: GET /notes, reason: Unused. }' })
  const { code, stdout } = await runCommand(['diff', 'old.yaml', 'new.yaml', '--accept', 'known.yaml', '--json'], {
    cwd,
  })
  expect(JSON.parse(stdout)).toMatchObject({
    ok: true,
    breaking: 0,
    accepted: 1,
    changes: [{ level: 'breaking', accepted: 'Unused.', new: { file: 'new.yaml', line: 9, column: 35 } }],
  })
  expect(code).toBe(0)
})

test('a contract that cannot be read exits with 2', async () => {
  const result = await runCommand(['diff', 'old.yaml', 'lost.yaml'], { cwd: folderWith(FILES) })
  expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('There is no contract at') })
})
