import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { check } from '../../../src/check/index.ts'
import { BUILT_SERVER, buildIn, startBuilt } from '../../support/build.ts'
import { runCli } from '../../support/cli.ts'
import { emptyPostgres } from '../../support/database.ts'
import { folderWith, projectRoot } from '../../support/files.ts'
import { requester, shopContract, shopSecrets } from '../../support/shop.ts'
import { newAddress, redisUrl } from './instances.ts'

test('the built shop is small, needs PostgreSQL, and keeps its contract in every operation', async () => {
  const out = folderWith()
  const { dist } = await buildIn(projectRoot, ['--out', out], out)
  const files = readdirSync(dist, { recursive: true })
  expect(files.reduce((sum, file) => sum + statSync(join(dist, file)).size, 0)).toBeLessThan(40e6)
  expect(files.filter((file) => file.includes('node_modules'))).toEqual([])

  const alone = await runCli([], { cwd: dist, program: BUILT_SERVER, env: { ...shopSecrets, DATABASE_URL: '' } })
  expect(alone).toMatchObject({ code: 2, stderr: expect.stringMatching(/^DATABASE_URL is not set/) })

  const env = { ...shopSecrets, DATABASE_URL: await emptyPostgres(), REDIS_URL: redisUrl, TRUST_PROXY: 'loopback' }
  const { url, stop } = await startBuilt(dist, env)
  const address = newAddress()
  const body = new URLSearchParams({ grant_type: 'password', username: 'admin', password: shopSecrets.ADMIN_PASSWORD })
  const signedIn = await requester(url)('/tokens', { method: 'POST', body, headers: address })
  expect(signedIn.status, 'the native addon checks the password').toBe(200)

  const headers = { ...address, authorization: `Bearer ${signedIn.body.access_token}` }
  const report = await check({ contract: shopContract, url, headers, write: true, maxWait: 0, timeout: 120 })
  expect(report.faults).toEqual([])
  expect(report.operations.filter(({ result }) => result !== 'passed')).toEqual([])
  expect(await stop()).toBe(0)
})
