import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { call } from '../../support/api.ts'
import { runCli, startCli } from '../../support/cli.ts'
import { folderWith } from '../../support/files.ts'

const KEY = 'a-key-for-this-test'
const headers = { 'x-api-key': KEY, accept: 'application/json' }

async function freePorts(count) {
  const probes = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'))
  await Promise.all(probes.map((probe) => once(probe, 'listening')))
  const ports = probes.map((probe) => probe.address().port)
  await Promise.all(probes.map((probe) => once(probe.close(), 'close')))
  return ports
}

/** Debian's PowerDNS on loopback, with an empty database. It writes its own contract to `pdns.json`. */
async function startPowerDns(folder) {
  const input = readFileSync('/usr/share/pdns-backend-sqlite3/schema/schema.sqlite3.sql')
  execFileSync('sqlite3', [join(folder, 'pdns.db')], { input })
  const [web, dns] = await freePorts(2)
  const settings = {
    launch: 'gsqlite3',
    'gsqlite3-database': 'pdns.db',
    api: 'yes',
    'api-key': KEY,
    webserver: 'yes',
    'webserver-address': '127.0.0.1',
    'webserver-port': web,
    'local-address': '127.0.0.1',
    'local-port': dns,
    'socket-dir': '.',
    // Or it would ask its makers for security news.
    'security-poll-suffix': '',
  }
  const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`)
  const env = { PATH: `${process.env.PATH}:/usr/sbin` }
  const server = spawn('pdns_server', ['--no-config', ...flags], { cwd: folder, env, stdio: 'ignore' })
  await once(server, 'spawn')
  const closed = once(server, 'close')
  const stop = () => server.kill('SIGKILL') && closed
  onTestFinished(stop)
  const origin = `http://127.0.0.1:${web}`
  const { text } = await vi.waitFor(() => call(`${origin}/api/docs`, { headers }), { timeout: 60_000, interval: 100 })
  writeFileSync(join(folder, 'pdns.json'), text)
  return { origin, stop }
}

test('a PowerDNS zone is created, read from the cache, changed and deleted through the generated SDK', async () => {
  const folder = folderWith({
    'cache.yaml': {
      overlay: '1.0.0',
      info: { title: 'Caching', version: '1' },
      actions: [
        { target: '$', update: { 'x-formats': ['yaml'] } },
        { target: "$.paths[?match(@.get.operationId, 'listZones?')].get", update: { 'x-cache': 'max-age=300' } },
      ],
    },
  })
  const pdns = await startPowerDns(folder)
  const contract = ['pdns.json', '--overlay', 'cache.yaml']
  const sdk = await runCli(['sdk', ...contract, '--lang', 'typescript', '--out', 'client'], { cwd: folder })
  expect(sdk.code, sdk.stderr).toBe(0)
  const gateway = await startCli(['gateway', ...contract, '--upstream', `${pdns.origin}/api/v1`, '--upstream-auth'], {
    cwd: folder,
  })
  const { createClient, unwrap } = await import(join(folder, 'client/index.ts'))
  const responses = []
  const recording = async (url, init) => {
    responses.push(await fetch(url, init))
    return responses.at(-1)
  }
  const connect = (key) =>
    createClient({ baseUrl: gateway.url, auth: { APIKeyHeader: key }, fetch: recording, retries: 0 })
  const wasHit = () => /; hit/.test(responses.at(-1).headers.get('cache-status'))
  const [client, other] = [connect(KEY), connect(KEY)]
  const server = { server_id: 'localhost' }
  const params = { ...server, zone_id: 'example.org.' }
  const direct = `${pdns.origin}/api/v1/servers/localhost/zones/example.org.`
  const names = async () => unwrap(await client.listZones({ params: server })).map(({ name }) => name)

  expect(await names()).toEqual([])
  const body = { name: 'example.org.', kind: 'Native', nameservers: ['ns.example.org.'] }
  expect((await client.createZone({ params: server, body: { ...body, kind: 'Foreign' } })).problem).toMatchObject({
    type: 'urn:specbound:problem:invalid-request',
  })
  expect((await client.createZone({ params: server, body })).status).toBe(201)
  expect(await names()).toEqual(['example.org.'])

  expect(unwrap(await client.listZone({ params })).kind).toBe('Native')
  expect(wasHit()).toBe(false)
  // A change behind the gateway's back shows that the next response is really from the cache.
  await call(direct, { method: 'PUT', json: { account: 'unseen' }, headers })
  expect(unwrap(await other.listZone({ params })).account).toBe('')
  expect(wasHit()).toBe(true)
  expect((await connect('wrong').listZone({ params })).status).toBe(401)

  const rrset = { name: 'www.example.org.', type: 'A', ttl: 60, records: [{ content: '192.0.2.1' }] }
  const patch = { params, body: { rrsets: [{ ...rrset, changetype: 'REPLACE' }] } }
  // The SDK quotes the ETag that it read. PowerDNS knows no ETags, yet the unseen change is not overwritten.
  expect((await client.patchZone(patch)).status).toBe(412)
  expect(unwrap(await client.listZone({ params })).account).toBe('unseen')
  expect((await client.patchZone(patch)).status).toBe(204)
  expect(unwrap(await client.listZone({ params })).rrsets).toContainEqual(
    expect.objectContaining({ name: rrset.name, records: [{ content: '192.0.2.1', disabled: false }] }),
  )
  const asYaml = await call(`${gateway.url}/servers/localhost/zones/example.org.?format=yaml`, { headers })
  expect(asYaml.text).toContain('kind: Native\n')

  expect((await client.deleteZone({ params })).status).toBe(204)
  expect((await client.listZone({ params })).status).toBe(404)
  expect(await names()).toEqual([])
  expect((await call(direct, { headers })).status).toBe(404)

  // Its contract requires `changetype` in every record set, and its responses have none.
  const metrics = (await call(`${gateway.origin}/metrics`)).text
  expect(metrics).toMatch(/^gateway_response_drift_total\{operation="listZone",kind="body"\} [1-9]/m)
  await pdns.stop()
  expect((await client.listServers()).status).toBe(502)
  expect(await gateway.stop()).toBe(0)
})
