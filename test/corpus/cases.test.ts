import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { call, serveEcho } from '../support/api.ts'
import { projectRoot } from '../support/files.ts'

const cases = ['ordinary-contracts.json', 'contract-meaning.json'].flatMap((file) =>
  JSON.parse(readFileSync(join(projectRoot, '../shared/cases', file), 'utf8')),
)

test.for(cases)('$name', async ({ files: { 'api.json': contract, ...otherFiles }, requests }) => {
  const { origin } = await serveEcho(contract, {}, otherFiles)
  for (const { url, expect: expected, ...init } of requests) {
    const answer = await call(origin + url, init)
    expect([expected.status].flat(), `${init.method} ${url}: ${answer.text}`).toContain(answer.status)
    for (const [name, text] of Object.entries(expected.headers ?? {})) expect(answer.headers[name]).toContain(text)
    if (expected.echo) expect(answer.body).toMatchObject(expected.echo)
    for (const text of [expected.textHas ?? []].flat()) expect(answer.text).toContain(text)
    for (const text of [expected.textNot ?? []].flat()) expect(answer.text).not.toContain(text)
  }
})
