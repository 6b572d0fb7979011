// Sends requests to loopback on a fixed schedule, and prints the 99th percentile of their latency in milliseconds.
// Latency counts from when a request was due, so a server that stalls is charged for every request that it holds up.
import { once } from 'node:events'
import { connect } from 'node:net'

const CONNECTIONS = 32
/** In seconds. These requests warm this process up, and are not counted. */
const WARM_UP = 0.3

const { port, method = 'GET', path, headers, body = '', rate, seconds } = JSON.parse(process.argv[2])
const fields = { host: `127.0.0.1:${port}`, ...headers, ...(body && { 'content-length': Buffer.byteLength(body) }) }
const lines = Object.entries(fields).map(([name, value]) => `${name}: ${value}\r\n`)
const request = Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${body}`)

const uncounted = Math.round(rate * WARM_UP)
const latencies = new Float64Array(uncounted + Math.ceil(rate * seconds))
const dueAt = (index) => started + (index * 1000) / rate
let sent = 0
let received = 0

/** Gives a function that sends the request with this index. It is in `idle` while its connection is free. */
async function open() {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true })
  let current
  let head = ''
  let missing
  const send = (index) => {
    current = index
    socket.write(request)
  }
  socket.on('data', (chunk) => {
    if (missing === undefined) {
      head += chunk.latin1Slice()
      const end = head.indexOf('\r\n\r\n')
      if (end < 0) return
      const length = head.match(/^HTTP\/1\.1 2.*?\r\ncontent-length: (\d+)/is)?.[1]
      if (!length) throw new Error(`Expected a 2xx response with a length:\n${head.slice(0, end)}`)
      missing = end + 4 + Number(length) - head.length
    } else missing -= chunk.length
    if (missing > 0) return
    latencies[current] = performance.now() - dueAt(current)
    head = ''
    missing = undefined
    received++
    idle.push(send)
  })
  socket.on('end', () => {
    throw new Error('The server closed a connection.')
  })
  await once(socket, 'connect')
  socket.unref()
  return send
}

const idle = await Promise.all(Array.from({ length: CONNECTIONS }, open))
const started = performance.now()

// It polls, because timers are only exact to a millisecond.
function poll() {
  while (sent < latencies.length && idle.length > 0 && dueAt(sent) <= performance.now()) idle.shift()(sent++)
  if (received < latencies.length) return setImmediate(poll)
  const counted = latencies.subarray(uncounted).sort()
  console.log(counted[Math.ceil(counted.length * 0.99) - 1])
}
poll()
