import { expect, test } from 'vitest'
import { runCommand } from '../../support/command.ts'
import { folderWith } from '../../support/files.ts'

const lint = (text, ...flags) => runCommand(['lint', 'api.yaml', ...flags], { cwd: folderWith({ 'api.yaml': text }) })
const WARNED = `openapi: 3.1.0
paths:
  /getNotes:
    get:
      summry: Notes
      responses: { 204: { description: OK } }
info: { title: T, version: '1' }
`

test('warnings and advice are printed with their codes, and do not fail', async () => {
  const { code, stdout } = await lint(WARNED)
  expect(code).toBe(0)
  expect(stdout).toContain(
    'api.yaml:5:7: warning: "summry" has no meaning here and is ignored.\n    summry: Notes\n  Did you mean "summary"?',
  )
  expect(stdout).toContain('[verb-in-path]')
  expect(stdout).toContain('0 errors, 1 warning, 1 piece of advice.')
})

test('--fail-on gives exit code 1, for what --ignore leaves', async () => {
  expect((await lint(WARNED, '--fail-on', 'warning')).code).toBe(1)
  expect(await lint(WARNED, '--fail-on', 'advice', '--ignore', 'unknown-key,verb-in-path')).toMatchObject({
    code: 0,
    stdout: 'No problems found.\n',
  })
})

test('--json prints even a fault of syntax as JSON, which cannot be ignored and exits with 2', async () => {
  const { code, stdout } = await lint('openapi: 3.1.0\ninfo:\n\ttitle: T\n', '--json', '--ignore', 'syntax')
  expect(code).toBe(2)
  expect(JSON.parse(stdout)).toMatchObject({
    errors: 1,
    findings: [
      {
        severity: 'error',
        code: 'syntax',
        file: 'api.yaml',
        line: 3,
        excerpt: 'title: T',
        remedy: 'Indent with spaces.',
      },
    ],
  })
})
