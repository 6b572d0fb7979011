import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createApi } from '../../../src/index.ts'
import { load } from '../../support/contracts.ts'
import { folderWith } from '../../support/files.ts'
import { compileProject, writeLinkedProject } from '../../support/project.ts'
import { EVENTS, receiver, SECRET, verified } from '../../support/webhooks.ts'

const HANDLER = `> = {
  async createJob(request) {
    await webhooks.send('createJob.done', { request, body: { id: 7 } })
    return { status: 202 }
  },`

test('a new project from a contract with events compiles, and sends a callback', { timeout: 300_000 }, async () => {
  const { project, copied } = await writeLinkedProject(await load(EVENTS))
  const file = join(project, 'src/handlers/jobs.ts')
  writeFileSync(
    file,
    `import { webhooks } from '../webhooks.ts'\n${readFileSync(file, 'utf8').replace('> = {', HANDLER)}`,
  )
  expect(compileProject(project)).toBe('')

  const env = { DATABASE_URL: '', DATA_DIR: folderWith(), WEBHOOK_ALLOW: 'loopback', WEBHOOK_SECRETS: SECRET }
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value)
  onTestFinished(() => vi.unstubAllEnvs())
  const { default: options } = await import(join(project, 'src/index.ts'))
  const api = await createApi({ ...options, contract: copied.file, logger: false })
  onTestFinished(() => api.close())
  const { url, got } = await receiver()
  await api.fetch('/jobs', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ url }),
  })
  expect(verified((await got(1))[0], SECRET)).toEqual({ id: 7 })
})
