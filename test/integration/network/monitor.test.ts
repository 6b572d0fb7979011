// The network monitor as `npm run start:network` runs it, judged by Open vSwitch's own programs.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { parseXml } from '@rgrove/parse-xml'
import { load } from 'js-yaml'
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest'
import { startPrivateSwitch } from '../../../src/apis/network/ovs/private-switch.ts'
import { openPage } from '../../support/browser.ts'
import { runCli, startCli } from '../../support/cli.ts'
import { projectRoot } from '../../support/files.ts'
import { freePort } from '../../support/free-port.ts'

const program = [process.execPath, '--import', 'tsx', join(projectRoot, 'src/apis/network/main.ts')]
const tokens = { VIEWER_TOKEN: 'the-token-of-a-viewer', OPERATOR_TOKEN: 'the-token-of-an-operator' }
const DROP = [{ type: 'drop' }]

let child, origin, control

beforeAll(async () => {
  const env = { ...process.env, ...tokens, PORT: '0' }
  child = spawn(program[0], program.slice(1), { cwd: projectRoot, env, stdio: ['ignore', 'pipe', 'inherit'] })
  const [banner] = await once(child.stdout.setEncoding('utf8'), 'data')
  origin = banner.match(/API +(\S+)\//)[1]
  control = banner.match(/--target (\S+)/)[1]
})

afterAll(async () => {
  child.kill()
  await once(child, 'exit')
})

afterEach(async () => {
  // One write through the gateway makes it forget the lists, which may be from before a change made behind its back.
  await addFlow('s1', { priority: 65535, match: { vlan: 4095 }, actions: DROP })
  for (const flow of (await read('/flows?limit=1000')).items.filter(({ priority }) => priority > 0)) {
    await call(`/switches/${flow.switch}/flows/${flow.id}`, { method: 'DELETE' })
  }
})

const call = (path, { token = tokens.OPERATOR_TOKEN, headers = {}, ...init } = {}) =>
  fetch(new URL(path, origin), { ...init, headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers } })
const read = async (path, options) => (await call(path, options)).json()
const post = (name, body, type, options) =>
  call(`/switches/${name}/flows`, { method: 'POST', body, headers: { 'content-type': type }, ...options })
const addFlow = (name, flow, options) => post(name, JSON.stringify(flow), 'application/json', options)

const ofctl = (command, name, ...rest) =>
  execFileSync(
    'ovs-ofctl',
    ['-O', 'OpenFlow13', '--no-stats', command, join(dirname(control), `${name}.mgmt`), ...rest],
    {
      encoding: 'utf8',
    },
  )
const installed = (name) =>
  ofctl('dump-flows', name)
    .trim()
    .split(/\n */)
    .filter((line) => line !== 'priority=0 actions=NORMAL')

function sendPackets(count) {
  const packet =
    'eth(src=50:54:00:00:00:01,dst=50:54:00:00:00:03),eth_type(0x0800),' +
    'ipv4(src=10.0.0.1,dst=10.0.0.3,proto=17,tos=0,ttl=64,frag=no),udp(src=5000,dst=53)'
  // Flows that the datapath has cached are revalidated in the background.
  execFileSync('ovs-appctl', ['--target', control, 'revalidator/purge'])
  execFileSync('ovs-appctl', ['--target', control, 'netdev-dummy/receive', 'h1', ...Array(count).fill(packet)])
}

const eventually = (get) => expect.poll(get, { timeout: 20_000, interval: 250 })

test('packets cross three switches and are counted, until a drop rule stops them, and again once it is deleted', async () => {
  const entered = async () => (await read('/switches/s1/ports/1/statistics')).received.packets
  const arrived = async () => (await read('/switches/s3/ports/1/statistics')).transmitted.packets
  expect([await entered(), await arrived()]).toEqual([0, 0])
  sendPackets(5)
  await eventually(arrived).toBe(5)

  const match = { protocol: 'udp', destinationIp: '10.0.0.3', destinationPort: 53 }
  const flow = (await addFlow('s2', { priority: 100, match, actions: DROP })).headers.get('location')
  sendPackets(7)
  await eventually(entered).toBe(12)
  const fresh = { headers: { 'cache-control': 'no-cache' } }
  await eventually(async () => (await read(flow, fresh)).packets).toBe(7)
  expect((await read('/switches/s3/ports/1/statistics', fresh)).transmitted.packets).toBe(5)

  expect((await call(flow, { method: 'DELETE' })).status).toBe(204)
  sendPackets(2)
  await eventually(arrived).toBe(7)
})

test('every resource is reached by links from the bookmark, and has its cache lifetime', async () => {
  const lifetimes = {}
  const waiting = new Set(['/'])
  for (const path of waiting) {
    const response = await call(path, { headers: { accept: 'application/hal+json' } })
    expect(response.status, path).toBe(200)
    const kind = path
      .replace(/\?.*/, '')
      .replace(/\/s\d\b/, '/{switch}')
      .replace(/\/([0-9a-f]{16}|\d+)\b/, '/{id}')
    lifetimes[kind] = Number(response.headers.get('cache-control').match(/max-age=(\d+)/)[1])
    JSON.parse(await response.text(), (_, link) => {
      if (link?.href && !link.method && !link.templated) waiting.add(link.href)
      return link
    })
  }
  expect(lifetimes).toEqual({
    '/': 300,
    '/topology': 60,
    '/switches': 60,
    '/switches/{switch}': 60,
    '/switches/{switch}/ports': 60,
    '/switches/{switch}/ports/{id}': 60,
    '/switches/{switch}/ports/{id}/statistics': 3,
    '/switches/{switch}/links': 60,
    '/links': 60,
    '/links/{id}': 60,
    '/flows': 30,
    '/switches/{switch}/flows': 30,
    '/switches/{switch}/flows/{id}': 30,
  })
  expect([...waiting].filter((path) => path.endsWith('/statistics'))).toHaveLength(10)
})

test('the topology is three switches in a line', async () => {
  const { switches, links } = await read('/topology')
  expect(switches.map(({ ports }) => ports.map(({ number, name }) => `${number} ${name}`))).toEqual([
    ['1 h1', '3 s1-s2', '65534 s1'],
    ['1 h2', '2 s2-s1', '3 s2-s3', '65534 s2'],
    ['1 h3', '2 s3-s2', '65534 s3'],
  ])
  expect(links).toMatchObject([
    { source: { switch: 's1', port: 3 }, target: { switch: 's2', port: 2 } },
    { source: { switch: 's2', port: 3 }, target: { switch: 's3', port: 2 } },
  ])
  expect((await read('/switches/s3/links')).items).toEqual([links[1]])
  expect((await read('/switches/s2/links')).items).toEqual(links)
})

test('lists come from the cache, yet an added or deleted flow shows at once in each, for every client', async () => {
  const lists = ['/flows', '/flows?limit=50', '/switches/s2/flows']
  const reads = lists.flatMap((path) => Object.values(tokens).map((token) => () => call(path, { token })))
  const showing = async (id) => Promise.all(reads.map(async (get) => (await (await get()).text()).includes(id)))
  await showing('')
  for (const get of reads) expect((await get()).headers.get('cache-status')).toMatch(/; ?hit/)

  const { id } = await (await addFlow('s2', { priority: 9, match: {}, actions: DROP })).json()
  expect(await showing(id)).toEqual(reads.map(() => true))
  expect((await call(`/switches/s2/flows/${id}`)).status).toBe(200)

  await call(`/switches/s2/flows/${id}`, { method: 'DELETE' })
  expect(await showing(id)).toEqual(reads.map(() => false))
  expect((await call(`/switches/s2/flows/${id}`)).status).toBe(404)
})

test('a cached list needs a token, and a write needs the operator', async () => {
  await call('/switches')
  expect((await call('/switches', { token: '' })).status).toBe(401)
  expect((await call('/switches', { token: 'not-the-token-of-anyone' })).status).toBe(401)
  const refused = await addFlow('s1', { priority: 9, match: {}, actions: DROP }, { token: tokens.VIEWER_TOKEN })
  expect(refused.status).toBe(403)
  expect(installed('s1')).toEqual([])
})

test('flows are written and read in XML and YAML', async () => {
  const xml = `<flow><priority>7</priority><match><inPort>1</inPort></match>
    <actions><action><type>output</type><port>3</port></action></actions></flow>`
  const location = (await post('s1', xml, 'application/xml')).headers.get('location')
  await post('s1', 'priority: 6\nmatch: { protocol: arp }\nactions: [type: flood]', 'application/yaml')
  expect(installed('s1')).toEqual(['priority=7,in_port=1 actions=output:3', 'priority=6,arp actions=FLOOD'])

  const text = async (accept) => (await call(location, { headers: { accept } })).text()
  expect(load(await text('application/yaml'))).toMatchObject({ priority: 7, actions: [{ type: 'output', port: 3 }] })
  const { root } = parseXml(await text('application/xml'))
  expect([root.name, root.children.find(({ name }) => name === 'actions').text]).toEqual(['flow', 'output3'])
})

test.each([
  [
    {
      table: 1,
      priority: 5,
      idleTimeout: 500,
      hardTimeout: 600,
      match: {
        inPort: 1,
        sourceMac: 'aa:bb:cc:00:00:01',
        destinationMac: 'aa:bb:cc:00:00:02',
        vlan: 0,
        protocol: 'tcp',
        sourceIp: '10.1.0.0/16',
        destinationIp: '10.0.0.3',
        sourcePort: 0,
        destinationPort: 80,
      },
      actions: [{ type: 'output', port: 3 }, { type: 'controller' }, { type: 'gotoTable', table: 253 }],
    },
    'table=1, idle_timeout=500, hard_timeout=600, priority=5,tcp,in_port=1,dl_vlan=0,dl_src=aa:bb:cc:00:00:01,' +
      'dl_dst=aa:bb:cc:00:00:02,nw_src=10.1.0.0/16,nw_dst=10.0.0.3,tp_src=0,tp_dst=80 ' +
      'actions=output:3,CONTROLLER:65535,goto_table:253',
  ],
  [{ priority: 32768, match: {}, actions: DROP }, 'actions=drop'],
  [
    { priority: 1, match: { inPort: 65534, protocol: 'arp', sourceIp: '10.0.0.1' }, actions: [{ type: 'normal' }] },
    'priority=1,arp,in_port=LOCAL,arp_spa=10.0.0.1 actions=NORMAL',
  ],
  [
    { priority: 2, match: { protocol: 'icmp' }, actions: [{ type: 'output', port: 65534 }] },
    'priority=2,icmp actions=LOCAL',
  ],
])('a flow is installed as it was described, and reads back the same: %#', async (flow, expected) => {
  const response = await addFlow('s1', flow)
  const created = await response.json()
  expect(installed('s1')).toEqual([expected])
  expect(created).toEqual({ table: 0, ...flow, id: created.id, switch: 's1', packets: 0, bytes: 0 })
  expect(await read(response.headers.get('location'))).toEqual(created)
})

test('of several equal flows sent at once, in different spellings, one is added and none is replaced', async () => {
  const matches = ['10.0.0.0/24', '10.0.0.7/24', '10.0.0.255/24', '10.0.0.9/24'].map((sourceIp) => ({
    protocol: 'ipv4',
    sourceIp,
  }))
  const responses = await Promise.all(matches.map((match) => addFlow('s1', { priority: 4, match, actions: DROP })))
  expect(responses.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409])
  expect(installed('s1')).toEqual(['priority=4,ip,nw_src=10.0.0.0/24 actions=drop'])
})

test("another program's flow is shown whole, and deleting it leaves narrower flows alone", async () => {
  const narrower = 'priority=8,tcp6,ipv6_src=2001:db8::1,tp_dst=0x100/0xff00 actions=drop'
  ofctl('add-flow', 's3', narrower)
  ofctl(
    'add-flow',
    's3',
    'priority=9,cookie=0x5,send_flow_rem,tcp6,tp_dst=0x100/0xff00,actions=ct(commit,table=2),output:1',
  )
  const [flow] = (await read('/switches/s3/flows', { headers: { 'cache-control': 'no-cache' } })).items
  expect(flow.match).toEqual({ other: ['tcp6', 'tp_dst=0x100/0xff00'] })
  expect(flow.actions).toEqual([
    { type: 'other', text: 'ct(commit,table=2)' },
    { type: 'output', port: 1 },
  ])
  await call(`/switches/s3/flows/${flow.id}`, { method: 'DELETE' })
  expect(installed('s3')).toEqual([narrower])
})

test.each([
  [{ match: { protocol: 'ipv4', sourceIp: '10.0.0.1,actions=normal' } }, 400, '/match/sourceIp'],
  [{ match: { protocol: 'ipv4', sourceIp: '10.0.0.1\npriority=9' } }, 400, '/match/sourceIp'],
  [{ match: { protocol: 'ipv4', sourceIp: '10.010.0.1' } }, 400, '/match/sourceIp'],
  [{ match: { sourceMac: '--help' } }, 400, '/match/sourceMac'],
  [{ match: { other: ['tcp6'] } }, 400, '/match/other'],
  [{ match: { destinationIp: '10.0.0.3' } }, 400, '/match/protocol'],
  [{ match: { protocol: 'icmp', destinationPort: 22 } }, 400, '/match/protocol'],
  [{ actions: [{ type: 'other', text: 'normal' }] }, 400, '/actions/0'],
  [{ match: { inPort: 9 } }, 422, '/match/inPort'],
  [{ actions: [{ type: 'output', port: 9 }] }, 422, '/actions/0/port'],
  [{ actions: [{ type: 'normal' }, { type: 'drop' }] }, 422, '/actions/1'],
  [{ actions: [{ type: 'gotoTable', table: 2 }, { type: 'normal' }] }, 422, '/actions/0'],
  [{ table: 2, actions: [{ type: 'gotoTable', table: 2 }] }, 422, '/actions/0/table'],
])('the flow %j is refused', async (change, status, pointer) => {
  const response = await addFlow('s1', { priority: 9, match: {}, actions: DROP, ...change })
  expect(response.status).toBe(status)
  expect((await response.json()).errors[0].pointer).toContain(pointer)
  expect(installed('s1')).toEqual([])
})

test.each(['/switches/s9', '/switches/--help/flows', '/switches/s1%20s2/links', '/switches/s1/ports/2/statistics'])(
  '%s is not found',
  async (path) => expect((await call(path)).status).toBe(404),
)

test('given an address, it monitors that switch, and reports when the switch has gone', async () => {
  const own = await startPrivateSwitch()
  try {
    execFileSync('ovs-vsctl', [`--db=${own.address}`, 'del-br', 's1'])
    const other = await startCli([], { program, env: { ...tokens, OVS_ADDRESS: own.address } })
    const { switches, links } = await read(`${other.origin}/topology`)
    expect([switches.map(({ name }) => name), links.length]).toEqual([['s2', 's3'], 1])
    await own.close()
    expect(await read(`${other.origin}/flows`)).toMatchObject({
      status: 502,
      detail: expect.stringContaining('Open vSwitch failed'),
    })
    await other.stop()
  } finally {
    await own.close()
  }
})

test('over TCP, it reaches a switch that listens for OpenFlow, and names one that does not', async () => {
  const own = await startPrivateSwitch()
  try {
    const [database, openFlow] = [await freePort(), await freePort()]
    const folder = dirname(own.control)
    const server = readdirSync(folder).find((name) => name.startsWith('ovsdb-server.'))
    execFileSync('ovs-appctl', ['-t', join(folder, server), 'ovsdb-server/add-remote', `ptcp:${database}:127.0.0.1`])
    execFileSync('ovs-vsctl', [`--db=${own.address}`, 'set-controller', 's2', `ptcp:${openFlow}:127.0.0.1`])
    const other = await startCli([], { program, env: { ...tokens, OVS_ADDRESS: `tcp:127.0.0.1:${database}` } })
    expect((await read(`${other.origin}/switches/s2/ports/1/statistics`)).received.packets).toBe(0)
    expect((await read(`${other.origin}/switches/s1/flows`)).detail).toContain('s1 does not listen for OpenFlow')
    await other.stop()
  } finally {
    await own.close()
  }
})

test("a browser's own cache does not hide a flow that it has added", async () => {
  const page = await openPage()
  await page.goto(`${origin}/docs/`)
  const totals = await page.evaluate(async (token) => {
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' }
    const total = async () => (await (await fetch('/flows', { headers })).json()).total
    const before = await total()
    const body = JSON.stringify({ priority: 9, match: {}, actions: [{ type: 'drop' }] })
    await fetch('/switches/s1/flows', { method: 'POST', headers, body })
    return [before, await total()]
  }, tokens.OPERATOR_TOKEN)
  expect(totals).toEqual([3, 4])
})

test('it prints the tokens that it makes, and removes its private switch when it stops', async () => {
  const other = await startCli([], { program })
  const token = other.output.stdout.match(/operator +(\S+)/)[1]
  const folder = dirname(other.output.stdout.match(/--target (\S+)/)[1])
  expect((await call(`${other.origin}/flows`, { token })).status).toBe(200)
  expect(existsSync(folder)).toBe(true)
  expect(await other.stop()).toBe(0)
  expect(existsSync(folder)).toBe(false)
})

test.each([
  [{ PATH: '' }, 'apt-get install openvswitch-switch'],
  [{ OVS_ADDRESS: '--help' }, 'OVS_ADDRESS must be'],
  [{ OVS_ADDRESS: 'unix:/no/such/db.sock' }, '/no/such/db.sock'],
  [{ OPERATOR_TOKEN: 'short' }, 'OPERATOR_TOKEN needs'],
])('with %j it says what to do', async (env, advice) => {
  const { code, stderr } = await runCli([], { program, env: { PORT: '0', ...env } })
  expect([code, stderr]).toEqual([2, expect.stringContaining(advice)])
})
