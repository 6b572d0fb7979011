import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, expect, test, vi } from 'vitest'
import { openProjectDatabase, preparedDataDir } from '../support/database.ts'
import { folderWith } from '../support/files.ts'

afterEach(() => {
  vi.unstubAllEnvs()
  vi.restoreAllMocks()
})

test.each([
  ['production', undefined, '', 1],
  ['production', 'refuse', 'true', 1],
  ['development', 'refuse', '', 0],
])('in %s, with the option %s and permission "%s", it warns %i times', async (mode, option, allowed, count) => {
  const dataDir = await preparedDataDir()
  vi.stubEnv('NODE_ENV', mode).stubEnv('ALLOW_EMBEDDED_DATABASE', allowed)
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  await (await openProjectDatabase({ dataDir, embeddedInProduction: option })).close()
  expect(warn.mock.calls).toEqual(Array(count).fill([expect.stringMatching(/^WARNING.*embedded.*DATABASE_URL/s)]))
})

test.each(['', 'false'])('with permission "%s", a refusal comes before any file is made', async (allowed) => {
  const dataDir = join(folderWith(), 'data')
  vi.stubEnv('NODE_ENV', 'production').stubEnv('ALLOW_EMBEDDED_DATABASE', allowed)
  await expect(openProjectDatabase({ dataDir, embeddedInProduction: 'refuse' })).rejects.toThrow(
    /^DATABASE_URL is not set.*ALLOW_EMBEDDED_DATABASE=true/s,
  )
  expect(existsSync(dataDir)).toBe(false)
})
