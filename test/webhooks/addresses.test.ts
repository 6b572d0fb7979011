import { expect, onTestFinished, test } from 'vitest'
import { AddressPolicy } from '../../src/webhooks/addresses.ts'
import { Transport } from '../../src/webhooks/transport.ts'

const EVENT = { method: 'POST', query: '', headers: {}, body: new Uint8Array() }
const PUBLIC = '93.184.215.14'

/** A transport on a network that is a stub: it never resolves a name and never connects, whatever the guard does. */
function offline(answers = [], ...policy) {
  const [lookups, connections] = [[], []]
  const transport = new Transport(new AddressPolicy(policy[0] ?? [], policy[1]), {
    async resolve(host) {
      const found = [answers[Math.min(lookups.push(host), answers.length) - 1] ?? []].flat()
      return found.map((address) => ({ address, family: address.includes(':') ? 6 : 4 }))
    },
    connect(addresses, _, callback) {
      connections.push(addresses.map(({ address }) => address))
      callback(new Error('would connect'), null)
    },
  })
  onTestFinished(() => transport.close())
  const send = (url) => transport.send(url, EVENT, new AbortController().signal).catch(({ message }) => message)
  return { send, lookups, connections }
}

const NOT_PUBLIC =
  `127.0.0.1 127.9.9.9 0.0.0.0 0.1.2.3 10.0.0.1 172.16.0.1 172.31.255.255 192.168.1.1 169.254.1.1 100.64.0.1
  192.0.0.1 198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 fe80::1 fc00::1 fd00::1 fec0::1 ff02::1 ::ffff:127.0.0.1
  ::ffff:a00:1 ::ffff:0:a00:1 ::10.0.0.1 ::7f00:1 64:ff9b::7f00:1 64:ff9b::10.0.0.1 64:ff9b:1::1 2002:7f00:1:: 2002:a00:1::1
  2001::1 2001:db8::1 100::1`.split(/\s+/)

test.each(NOT_PUBLIC)('%s is refused as a literal, and as any one of the addresses of a name', async (address) => {
  const { send, connections } = offline([[PUBLIC, address]])
  expect(await send(`http://${address.includes(':') ? `[${address}]` : address}/`)).toMatch('is not public')
  expect(await send('https://hooks.acme.stub/')).toMatch('is not public')
  expect(connections).toEqual([])
})

test.each([
  ...['2130706433', '0x7f.1', '0177.0.0.1', '127.1', '0', '127.0.0.1.', '%31%32%37.0.0.1', '①②⑦.0.0.1'].map(
    (host) => `http://${host}/`,
  ),
  ...['http://localhost/', 'http://LOCALHOST./', 'http://a.localhost/', 'http://[0:0:0:0:0:ffff:7f00:1]/'],
  ...['ftp://acme.stub/', 'file:///a', 'https://user@acme.stub/', 'https://:pw@acme.stub/', '/relative', ''],
  ...['https://example.com/', 'https://a.example.org./', 'https://a.example/', 'https://a.invalid/', 'https://a.test/'],
])('"%s" is refused before any look-up', async (url) => {
  const { send, lookups, connections } = offline([PUBLIC])
  expect(await send(url)).toMatch('The URL was refused.')
  expect([lookups, connections]).toEqual([[], []])
})

test('the connection gets the addresses that were judged, and a name that is rebound is judged again', async () => {
  const first = [PUBLIC, '2606:4700::1', '64:ff9b::5db8:d70e']
  const { send, lookups, connections } = offline([first, '10.0.0.1'])
  expect(await send('https://acme.stub/')).toBe('would connect')
  expect(await send('https://acme.stub/')).toMatch('is not public')
  expect([lookups.length, connections]).toEqual([2, [first]])
})

test.each([
  ['loopback', 'http://localhost:1/', ['127.0.0.1', '::1'], true],
  ['loopback', 'http://acme.stub/', '10.0.0.1', false],
  ['private', 'http://acme.stub/', '::ffff:10.0.0.1', true],
  ['private', 'http://acme.stub/', '169.254.1.1', false],
  ['10.1.0.0/16', 'http://10.1.2.3/', [], true],
  ['10.1.0.0/16', 'http://10.2.2.3/', [], false],
  ['fd00::1', 'http://[fd00::1]/', [], true],
  ['Billing.stub', 'http://billing.stub:81/', '10.0.0.1', true],
  ['billing.stub', 'http://a.billing.stub/', '10.0.0.1', false],
  ['https://billing.stub', 'https://billing.stub/a', '10.0.0.1', true],
  ['billing.stub:80', 'http://billing.stub/', '10.0.0.1', true],
  ['http://127.0.0.1:4000', 'http://127.0.0.1:4001/', [], false],
  ['a.test', 'http://a.test/', '10.0.0.1', true],
])('with %s allowed, %s at %s may be called: %s', async (entry, url, addresses, isCalled) => {
  expect(await offline([addresses], [entry]).send(url)).toMatch(isCalled ? 'would connect' : 'is not public')
})

test("the mock's policy refuses even a public address, and looks up no name that is not allowed", async () => {
  const { send, lookups, connections } = offline([PUBLIC], ['loopback'], true)
  for (const host of [PUBLIC, 'acme.stub']) expect(await send(`https://${host}/`)).toMatch('not on the allow list')
  expect([lookups, connections]).toEqual([[], []])
})

test.each(['*', '10.0.0.0/33', 'http://a.stub/path', 'a b', ''])(
  '"%s" on the allow list is a set-up error',
  (entry) => {
    expect(() => new AddressPolicy([entry])).toThrow('cannot be on the allow list')
  },
)
