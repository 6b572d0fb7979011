import { once } from 'node:events'
import { connect } from 'node:net'
import { expect, test } from 'vitest'
import { ok } from '../support/api.ts'
import { startCli } from '../support/cli.ts'
import { contractFile } from '../support/files.ts'

const HANDLERS = `let open = true
const add = async () => {
  await new Promise((resolve) => setTimeout(resolve, 50))
  return { status: 200, body: open }
}
export default { handlers: { add }, close: () => { open = false } }`

// A proxy does not send a POST to another instance once it has sent it to this one.
test.skipIf(process.platform === 'win32')('requests that wait to be accepted at SIGTERM are answered', async () => {
  const file = contractFile(
    { paths: { '/a': { post: { operationId: 'add', responses: ok() } } } },
    { 'h.mjs': HANDLERS },
  )
  const { child, origin, exited } = await startCli(['serve', file, '--handlers', file.replace('api.yaml', 'h.mjs')])
  child.kill('SIGSTOP')
  const sockets = Array.from({ length: 30 }, () => connect(Number(new URL(origin).port), '127.0.0.1'))
  await Promise.all(sockets.map((socket) => once(socket, 'connect')))
  const responses = sockets.map((socket) => socket.toArray().then(String, (error) => error.code))
  const request = 'POST /a HTTP/1.1\r\nHost: x\r\nContent-Length: 0\r\n\r\n'
  await Promise.all(sockets.map((socket) => new Promise((sent) => socket.write(request, sent))))
  child.kill('SIGTERM')
  child.kill('SIGCONT')

  for (const response of await Promise.all(responses)) expect(response).toMatch(/^HTTP\/1.1 200.*true$/s)
  expect(await exited).toBe(0)
})
