import { execFile, execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:https'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { expect, onTestFinished, test } from 'vitest'
import { folderWith, projectRoot } from '../../support/files.ts'

const source = (file) => JSON.stringify(pathToFileURL(join(projectRoot, 'src/webhooks', file)))

// Node reads its extra authorities only at start-up, so the sender is a process. Every name resolves to loopback there.
const SENDER = `import dns from 'node:dns'
import { AddressPolicy } from ${source('addresses.ts')}
import { Transport } from ${source('transport.ts')}
dns.promises.lookup = async () => [{ address: '127.0.0.1', family: 4 }]
const event = { method: 'POST', query: '', headers: {}, body: Buffer.from('{}') }
const outcomes = []
for (const [url, allow] of JSON.parse(process.argv[2])) {
  const transport = new Transport(new AddressPolicy(allow, false))
  const sent = transport.send(url, event, AbortSignal.timeout(30_000))
  outcomes.push(await sent.then(({ status }) => status, ({ code, message }) => code ?? message))
  await transport.close()
}
console.log(JSON.stringify(outcomes))`

test("an https receiver needs an allowed address, and a trusted certificate for the URL's name", async () => {
  const cwd = folderWith({ 'sender.mjs': SENDER })
  const certify = (name, flags) => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key`
    const args = `req -x509 ${key} -subj /CN=${name} -out ${name}.pem ${flags}`.trim().split(' ')
    execFileSync('openssl', args, { cwd, stdio: 'pipe' })
    return { key: readFileSync(join(cwd, `${name}.key`)), cert: readFileSync(join(cwd, `${name}.pem`)) }
  }
  certify('ca', '')
  const signed = certify('signed', '-CA ca.pem -CAkey ca.key -addext subjectAltName=DNS:hooks.localhost,IP:127.0.0.1')
  const reached = []
  const server = createServer(signed, (req, res) => {
    reached.push(req.socket.servername)
    res.writeHead(204).end()
  })
  server.addContext('unsigned.localhost', certify('unsigned', '-addext subjectAltName=DNS:unsigned.localhost'))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())

  const at = (name) => `https://${name}.localhost:${server.address().port}/`
  const cases = [...['hooks', 'other', 'unsigned'].map((name) => [at(name), ['loopback']]), [at('hooks'), []]]
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--import', 'tsx', join(cwd, 'sender.mjs'), JSON.stringify(cases)],
    { cwd: projectRoot, env: { ...process.env, NODE_EXTRA_CA_CERTS: join(cwd, 'ca.pem') } },
  )
  expect(JSON.parse(stdout)).toEqual([
    204,
    'ERR_TLS_CERT_ALTNAME_INVALID',
    'DEPTH_ZERO_SELF_SIGNED_CERT',
    expect.stringContaining('is not public'),
  ])
  expect(reached).toEqual(['hooks.localhost'])
})
