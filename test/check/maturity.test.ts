import { expect, test } from 'vitest'
import { inQuery, integer, operation } from './contracts.ts'
import { checkPlain } from './plain-server.ts'

const paths = (method, ...names) =>
  Object.fromEntries(
    names.map((name) => [`/${name}`, { [method]: operation(name, {}, { parameters: [inQuery('n', integer)] }) }]),
  )
const strict =
  (data) =>
  ({ query, path }) => {
    if (path === '/gone') return [404]
    return /^-?\d+$/.test(query.get('n') ?? 0) ? [200, data] : [400]
  }
const linking = (href) => strict({ _links: { other: { href } } })

test.each([
  [0, 'Not level 1: everything is a POST to one address, /rpc.', paths('post', 'rpc'), strict({})],
  [1, 'Not level 2: POST is the only method', paths('post', 'users', 'orders'), strict({})],
  [1, 'Not level 2: paths such as /getUser', paths('get', 'getUser', 'deleteUser'), strict({})],
  [1, 'Not level 2: no invalid request got a 4xx', paths('get', 'a', 'b'), () => [200, { error: true }]],
  [2, 'Not level 3: no read offers a link', paths('get', 'a', 'b'), strict({})],
  [2, 'Not level 3: no read offers a link', paths('get', 'a'), linking('/a')],
  [2, 'none could be followed', paths('get', 'a', 'b'), linking('/gone')],
  [3, 'Level 3: 1 of 2 reads offer links', paths('get', 'a', 'b'), linking('/a')],
  [0, 'nothing is known', paths('get', 'a'), () => [403]],
])('level %i: %s', async (level, reason, paths, answer) => {
  const { maturity } = (await checkPlain({ paths }, answer, { write: true })).report
  expect(maturity.level).toBe(level)
  expect(maturity.reasons.at(-1)).toContain(reason)
})
