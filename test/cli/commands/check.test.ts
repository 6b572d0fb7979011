import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { NOTES, notesServer, TOKEN } from '../../check/notes-server.ts'
import { plainServer } from '../../check/plain-server.ts'
import { projectsApi, projectsContract, TOKENS } from '../../check/projects-server.ts'
import { runCli } from '../../support/cli.ts'
import { runCommand } from '../../support/command.ts'
import { contractFile, folderWith } from '../../support/files.ts'

const signedIn = ['-H', `Authorization: Bearer ${TOKEN}`]

test('a faultless server exits with 0, and --json alone prints only the report', async () => {
  const { url, requests } = await notesServer()
  const flags = ['--write', '--require-all', '--seed', '7', '--value', 'title=@@ada', '--json']
  const { code, stdout, stderr } = await runCli(['check', NOTES, '--url', `${url}/`, ...signedIn, ...flags])
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
  expect(JSON.parse(stdout)).toMatchObject({ ok: true, seed: '7', requests: requests.length })
  expect(requests.find(({ method }) => method === 'POST').text).toContain('"title":"@ada"')
})

test('a fault exits with 1, and is in the text and in both files', async () => {
  const { url } = await notesServer('no 304')
  const [json, junit] = ['check.json', 'check.xml'].map((name) => join(folderWith(), 'reports', name))
  const { code, stdout } = await runCommand([
    'check',
    NOTES,
    '--url',
    url,
    ...signedIn,
    '--json',
    json,
    '--junit',
    junit,
  ])
  expect(code).toBe(1)
  for (const text of [stdout, readFileSync(json, 'utf8'), readFileSync(junit, 'utf8')]) {
    expect(text).toContain('if-none-match-ignored')
    expect(text).not.toContain(TOKEN)
  }
})

test('a server that is not there exits with 2', async () => {
  const { url, close } = await notesServer()
  close()
  expect(await runCommand(['check', NOTES, '--url', url])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('cannot be reached (ECONNREFUSED)'),
  })
})

test('a header without a name exits with 2, and is not shown', async () => {
  const { url } = await notesServer()
  expect(await runCommand(['check', NOTES, '--url', url, '-H', `Bearer ${TOKEN}`])).toMatchObject({
    code: 2,
    stderr: "Write each -H as 'Name: value'.\n",
  })
})

test('--other-user finds a leak, with both tokens from the environment and neither in the output', async () => {
  const { url } = await plainServer(projectsApi('project read').handle)
  const users = ['-H', 'Authorization: Bearer {env:FIRST}', '--other-user', 'Authorization: Bearer {env:SECOND}']
  const args = ['check', contractFile(projectsContract()), '--url', url, '--write', '--only', 'getProject', ...users]
  const { code, stdout } = await runCommand([...args, '--fail-on', 'missing-vary'], {
    env: { FIRST: TOKENS.ada, SECOND: TOKENS.bob },
  })
  expect(code).toBe(1)
  expect(stdout).toMatch(/FAULT other-user-read .*With the second user: 0 isolated, 1 exposed/s)
  expect(stdout).not.toContain('token-of')
  expect(await runCommand(args, { env: { FIRST: TOKENS.ada, SECOND: '' } })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('SECOND is empty or not set'),
  })
})
