import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { onTestFinished, vi } from 'vitest'
import { folderWith } from './files.ts'

/** nginx as a proxy and shared cache, with no rule of its own about what to keep or for whom. */
const configuration = (port, upstreams, caches) => `
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {}
http {
  access_log off;
  ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`).join(' ')}
  upstream api { ${upstreams.map((origin) => `server ${new URL(origin).host} fail_timeout=1s;`).join(' ')} }
  proxy_cache_path cache keys_zone=shop:1m;
  server {
    listen 127.0.0.1:${port};
    location / {
      proxy_pass ${upstreams.length > 1 ? 'http://api' : upstreams[0]};
      proxy_http_version 1.1;
      proxy_cache ${caches ? 'shop' : 'off'};
      proxy_cache_revalidate on;
      add_header X-Cache $upstream_cache_status always;
    }
  }
}`

/** The origin of an nginx that stands before `upstream`, or several in turn, until the test ends. */
export async function nginxBefore(upstream, { caches = true } = {}) {
  const probe = createServer()
  await once(probe.listen(0, '127.0.0.1'), 'listening')
  const { port } = probe.address()
  await once(probe.close(), 'close')
  const folder = folderWith({ 'nginx.conf': configuration(port, [upstream].flat(), caches) })
  const env = { PATH: `${process.env.PATH}:/usr/sbin` }
  const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], { env, stdio: 'inherit' })
  await once(nginx, 'spawn')
  const closed = once(nginx, 'close')
  onTestFinished(() => nginx.kill() && closed)
  const origin = `http://127.0.0.1:${port}`
  await vi.waitFor(() => fetch(origin, { method: 'HEAD' }), { timeout: 60_000, interval: 250 })
  return origin
}
