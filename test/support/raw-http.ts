import { once } from 'node:events'
import { connect } from 'node:net'
import { onTestFinished, vi } from 'vitest'

/** A connection for what fetch would not send. `until` gives all that has come once it matches. */
export async function raw(origin, text) {
  const socket = connect(Number(new URL(origin).port), '127.0.0.1')
  onTestFinished(() => socket.destroy())
  let received = ''
  socket
    .on('data', (chunk) => {
      received += chunk
    })
    .on('error', () => {})
  await once(socket, 'connect')
  socket.write(text)
  return {
    socket,
    until: (pattern) => vi.waitUntil(() => pattern.test(received) && received, { timeout: 20_000, interval: 5 }),
  }
}

/** The start of a request, up to its body. */
export const requestHead = (line, ...headers) => [`${line} HTTP/1.1`, 'Host: x', ...headers, '', ''].join('\r\n')
