import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { runCommand } from '../../support/command.ts'
import { contractFile, folderWith } from '../../support/files.ts'

const withSchema = (name) => contractFile({ paths: {}, components: { schemas: { [name]: { type: 'string' } } } })

test('--check passes on what was written, with any line endings, and fails without writing once the contract moves on', async () => {
  const out = join(folderWith(), 'deep/types')
  const file = join(out, 'index.ts')
  expect(await runCommand(['generate', withSchema('Old'), '--out', out])).toMatchObject({ code: 0 })
  writeFileSync(file, readFileSync(file, 'utf8').replaceAll('\n', '\r\n'))
  expect(await runCommand(['generate', withSchema('Old'), '--out', out, '--check'])).toMatchObject({ code: 0 })

  const drift = await runCommand(['generate', withSchema('New'), '--out', out, '--check'])
  expect(drift).toMatchObject({ code: 1, stderr: expect.stringContaining('does not match the contract') })
  expect(readFileSync(file, 'utf8')).toContain('export type Old = string')
})

test('an index.ts that a person wrote is kept', async () => {
  const out = folderWith({ 'index.ts': 'mine' })
  const run = await runCommand(['generate', withSchema('A'), '--out', out])
  expect(run).toMatchObject({ code: 2, stderr: expect.stringContaining('Choose another folder') })
  expect(readFileSync(join(out, 'index.ts'), 'utf8')).toBe('mine')
})

test('a TypeScript client needs no Java, and does not replace handler types', async () => {
  const out = folderWith()
  const contract = withSchema('A')
  const sdk = await runCommand(['sdk', contract, '--lang', 'typescript', '--out', out], { env: { PATH: '' } })
  expect(sdk.code).toBe(0)
  expect(existsSync(join(out, 'index.ts'))).toBe(true)
  expect(await runCommand(['generate', contract, '--out', out])).toMatchObject({ code: 2 })
})
