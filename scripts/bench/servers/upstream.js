// What stands behind each proxy. It does as little as it can, since it shares a core with the load generator.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { handlers } from './handlers.js'

const item = (itemId) => Buffer.from(JSON.stringify(handlers.getItem({ params: { itemId } }).body))
const [ITEM, CACHED] = [item(42), item(43)]
const PAGE = Buffer.from(JSON.stringify(handlers.listItems({ query: { limit: 100, offset: 0 } }).body))
const MEBIBYTE = Buffer.alloc(2 ** 20, 'x')
let cacheMisses = 0
let pages = 0

/** The same page with another name for its first item, so that a proxy has never seen its bytes. */
function newPage() {
  const page = Buffer.from(PAGE)
  page.write(String(pages++).padStart(11, '0'), PAGE.indexOf('Item number'))
  return page
}

function send(res, status, body, headers) {
  res.writeHead(status, { 'content-type': 'application/json', 'content-length': body.length, ...headers }).end(body)
}

async function download(res) {
  res.writeHead(200, { 'content-type': 'application/octet-stream' })
  for (let sent = 0; sent < 1024; sent++) if (!res.write(MEBIBYTE)) await once(res, 'drain')
  res.end()
}

createServer({ keepAliveTimeout: 600_000 }, (req, res) => {
  if (req.method === 'POST') req.resume().on('end', () => send(res, 201, ITEM))
  else if (req.url === '/items?limit=100&offset=0') send(res, 200, newPage())
  else if (req.url === '/download') download(res)
  else if (req.url === '/misses') send(res, 200, Buffer.from(String(cacheMisses)))
  else if (req.url === '/items/43') {
    cacheMisses++
    send(res, 200, CACHED, { 'cache-control': 'max-age=3600' })
  } else send(res, 200, req.url.startsWith('/items?') ? PAGE : ITEM)
}).listen(process.env.PORT, '127.0.0.1')
