import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { onTestFinished, vi } from 'vitest'
import { folderWith } from './files.ts'
import { freePort } from './free-port.ts'

/** A whole configuration around `http`, which keeps all of nginx's files in its own folder. */
const around = (http, reloads) => `
daemon off; pid nginx.pid; error_log stderr;
${reloads ? (process.getuid?.() === 0 ? 'user root;' : '') : 'master_process off;'}
events {}
http {
  access_log off;
  ${reloads ? 'keepalive_timeout 0;' : ''}
  ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`).join(' ')}
  ${http}
}`

/** nginx as a proxy and shared cache, with no rule of its own about what to keep or for whom. */
const configuration = (port, upstreams, { caches, reloads }) =>
  around(
    `
  upstream api { ${upstreams.map((origin) => `server ${new URL(origin).host};`).join(' ')} }
  proxy_cache_path cache keys_zone=shop:1m;
  server {
    listen 127.0.0.1:${port};
    location / {
      proxy_pass ${reloads ? 'http://api' : upstreams[0]};
      proxy_http_version 1.1;
      proxy_cache ${caches ? 'shop' : 'off'};
      proxy_cache_revalidate on;
      add_header X-Cache $upstream_cache_status always;
    }
  }`,
    reloads,
  )

async function startNginx(upstreams, options) {
  const port = await freePort()
  return run(configuration(port, upstreams, options), port)
}

/** Runs nginx until the test ends, with these directives in its `http` block. They must listen on `port`. */
export const nginxWith = (http, port) => run(around(http), port)

async function run(text, port) {
  const folder = folderWith({ 'nginx.conf': text })
  const env = { PATH: `${process.env.PATH}:/usr/sbin` }
  const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], { env, stdio: 'inherit' })
  await once(nginx, 'spawn')
  const closed = once(nginx, 'close')
  onTestFinished(() => nginx.kill() && closed)
  const origin = `http://127.0.0.1:${port}`
  await vi.waitFor(() => fetch(origin, { method: 'HEAD' }), { timeout: 60_000, interval: 250 })
  return { nginx, folder, port, origin }
}

/** The origin of an nginx that stands before `upstream` until the test ends. */
export async function nginxBefore(upstream, { caches = true } = {}) {
  return (await startNginx([upstream], { caches })).origin
}

/**
 * An nginx before several instances. `routeTo` reloads it with others, and waits until its old workers have finished.
 * It keeps no client's connection open, since a reload closes those and these clients do not retry.
 */
export async function loadBalancer(upstreams) {
  const options = { reloads: true }
  const { nginx, folder, port, origin } = await startNginx(upstreams, options)
  const workers = () =>
    execFileSync('pgrep', ['-P', String(nginx.pid)], { encoding: 'utf8' })
      .trim()
      .split('\n')
  async function routeTo(others) {
    const old = workers()
    writeFileSync(join(folder, 'nginx.conf'), configuration(port, others, options))
    nginx.kill('SIGHUP')
    await vi.waitUntil(() => !workers().some((pid) => old.includes(pid)), { timeout: 60_000, interval: 100 })
  }
  return { origin, routeTo }
}
