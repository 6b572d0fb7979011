import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:https'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { contract, sendJson } from '../../gateway/setup.ts'
import { startCli } from '../../support/cli.ts'
import { folderWith } from '../../support/files.ts'

test("an https upstream is used only if its certificate is from a trusted authority and has the upstream's name", async () => {
  const cwd = folderWith({ 'api.json': contract() })
  const certify = (name, flags) => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key`
    execFileSync('openssl', `req -x509 ${key} -subj /CN=${name} -out ${name}.pem ${flags}`.trim().split(' '), {
      cwd,
      stdio: 'pipe',
    })
    return { key: readFileSync(join(cwd, `${name}.key`)), cert: readFileSync(join(cwd, `${name}.pem`)) }
  }
  certify('ca', '')
  const signed = (name, address) => certify(name, `-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:${address}`)
  const right = signed('right', '127.0.0.1')
  const server = createServer(right, (req, res) =>
    sendJson(res, { name: 'a' }, 201, { location: `https://${req.headers.host}/inner/things/1`, connection: 'close' }),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  const upstream = `https://127.0.0.1:${server.address().port}/inner`
  const env = { NODE_EXTRA_CA_CERTS: join(cwd, 'ca.pem') }
  const { url, stop } = await startCli(['gateway', 'api.json', '--upstream', upstream], { cwd, env })
  onTestFinished(() => stop())
  const create = () =>
    fetch(`${url}/things`, { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"name":"a"}' })

  const created = await create()
  expect([created.status, created.headers.get('location')]).toEqual([201, '/v1/things/1'])
  for (const wrong of [signed('other', '127.0.0.2'), certify('unsigned', '-addext subjectAltName=IP:127.0.0.1')]) {
    server.setSecureContext(wrong)
    expect(await (await create()).json()).toMatchObject({
      status: 502,
      detail: expect.stringContaining('Nothing was changed'),
    })
  }
})
