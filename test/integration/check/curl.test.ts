import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { curlLine } from '../../../src/check/wire/curl.ts'
import { Secrets } from '../../../src/check/wire/secrets.ts'
import { checkNotes, SIGNED_IN } from '../../check/notes-server.ts'
import { plainServer } from '../../check/plain-server.ts'
import { folderWith } from '../../support/files.ts'

async function shell(line, variables = {}, cwd = undefined) {
  const env = { PATH: process.env.PATH, ...variables }
  return (await promisify(execFile)('sh', ['-c', line], { env, cwd })).stdout
}

test.each([
  ['maxLength off by one', ['201']],
  ['crash on a quote', ['500']],
  ['open GET', ['200']],
  ['no 304', ['200']],
  ['stale PUT accepted', ['200']],
  ['deleted and still there', ['204', '200']],
  ['HEAD not routed', ['200', '404']],
  ['dead link in a body', ['404']],
])('the curl line for "%s" shows it again after the run', async (fault, statuses) => {
  const { report } = await checkNotes(fault)
  const output = await shell(report.faults[0].curl, { AUTHORIZATION: SIGNED_IN.Authorization })
  expect(output.match(/(?<=HTTP\/1\.1 )\d+/g)).toEqual(statuses)
})

test('any body and header arrive as they were sent', async () => {
  const { url: origin, requests } = await plainServer(() => [204])
  const piece = fc.string({ unit: fc.constantFrom(...'a\'"\\%$`!@-{} é😀\n'), maxLength: 6 })
  const text = fc.tuple(piece, piece, fc.constantFrom(1, 200), piece).map(([a, b, times, c]) => a + b.repeat(times) + c)
  const bytes = fc.oneof(text.map(Buffer.from), fc.uint8Array().map(Buffer.from)).filter(({ length }) => length > 0)
  const property = fc.asyncProperty(bytes, fc.stringMatching(/^[!-~]{1,12}$/), async (body, note) => {
    const target = "/it's?a[b]=$c&d={e}"
    await shell(curlLine({ method: 'PUT', origin, target, headers: { note }, body }, new Secrets()))
    expect(requests.at(-1)).toMatchObject({ method: 'PUT', target, headers: { note }, bytes: body })
  })
  await fc.assert(property, { seed: 1, numRuns: 150 })
})

test('long values and the user’s files are not spelled out', async () => {
  const { url: origin, requests } = await plainServer(() => [204])
  const file = { name: "it's.bin", bytes: Buffer.from(Array.from({ length: 5000 }, (_, index) => index % 251)) }
  const folder = folderWith({ [file.name]: file.bytes })
  const long = JSON.stringify({ text: 'a'.repeat(5001), items: Array(501).fill({ id: 1 }) })
  for (const body of [Buffer.from(long), Buffer.concat([Buffer.from('--a\r\n'), file.bytes, Buffer.from('\r\n')])]) {
    const line = curlLine({ method: 'POST', origin, target: '/', headers: {}, body }, new Secrets(), [file])
    expect(line.length).toBeLessThan(200)
    await shell(line, {}, folder)
    expect(requests.at(-1).bytes).toEqual(body)
  }
})
