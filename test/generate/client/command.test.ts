import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { runCommand } from '../../support/command.ts'
import { contractFile, folderWith } from '../../support/files.ts'
import { NOTES } from '../../support/notes-api.ts'

test('`--query` adds a file that `--check` checks, and `--if-match` sets a default that the caller can change', async () => {
  const out = folderWith({})
  const command = ['sdk', contractFile(NOTES), '--lang', 'ts', '--out', out, '--query', '--if-match', 'declared']
  await runCommand(command)
  expect(readdirSync(out).sort()).toEqual(['index.ts', 'query.ts'])
  expect(readFileSync(join(out, 'index.ts'), 'utf8')).not.toMatch(/^import /m)

  const { createClient } = await import(join(out, 'index.ts'))
  const tagSentWith = async (options) => {
    const fetch = async (_, { headers }) => Response.json(headers.get('if-match'), { headers: { etag: '"1"' } })
    const client = createClient({ baseUrl: 'http://127.0.0.1', fetch, ...options })
    await client.getNote({ params: { id: 1 } })
    return (await client.putNote({ params: { id: 1 } })).data
  }
  expect([await tagSentWith({}), await tagSentWith({ ifMatch: 'always' })]).toEqual([null, '"1"'])

  rmSync(join(out, 'query.ts'))
  expect(await runCommand([...command, '--check'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('query.ts does not match'),
  })
})

test('`--query` is refused for another language', async () => {
  const { stderr } = await runCommand(['sdk', contractFile(NOTES), '--lang', 'go', '--out', folderWith({}), '--query'])
  expect(stderr).toContain('--query is only for --lang typescript.')
})
