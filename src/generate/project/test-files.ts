import type { Contract, SecurityScheme } from '../../contract/model.ts'
import { key, quoted } from '../code.ts'
import { type ProjectFiles, template } from './templates.ts'

type Schemes = [string, SecurityScheme][]

/** A new project's tests. `entry` is its contract's path, and `flags` are those that reading it takes. */
export function testFiles(contract: Contract, schemes: Schemes, entry: string, flags: string[]): ProjectFiles {
  const remote = flags.includes('--allow-remote-refs') ? ', allowRemoteRefs: true' : ''
  const overlays = flags.filter((_, index) => flags[index - 1] === '--overlay').map(quoted)
  const reading = remote + (overlays.length > 0 ? `, overlays: [${overlays.join(', ')}]` : '')
  return {
    'vitest.config.ts': template('project/vitest.config.ts'),
    'test/setup.ts': template('project/test/setup.ts'),
    'test/api.ts': template('project/test/api.ts.txt', { CONTRACT: `contract: ${quoted(entry)}${reading}` }),
    'test/sign-in.ts': template('project/test/sign-in.ts.txt', { BODY: signInBody(schemes) }),
    'test/api.test.ts': exampleTest(contract),
    'test/contract.ts': template('project/test/contract.ts', {
      CHECK: `[${['check', entry, ...flags].map(quoted).join(', ')}]`,
    }),
  }
}

/** Calls the first GET that needs no input, once it has a handler. */
function exampleTest({ operations, basePath }: Contract): string {
  const read = operations.find(
    ({ method, path, parameters, responses }) =>
      method === 'GET' &&
      !/[{?#]/.test(path) &&
      !parameters.some(({ required }) => required) &&
      responses.some(({ status }) => status === '200'),
  )
  return template('project/test/api.test.ts.txt', {
    CONDITION: read ? `.skipIf(api.unimplemented.includes(${quoted(read.id)}))` : '',
    TITLE: quoted(read ? `${read.id} succeeds` : 'the API is ready'),
    PATH: quoted(`${read ? basePath + read.path : '/readyz'}?`),
  })
}

/** Presents the test's `API_TOKEN` to each scheme. There can be only one `Authorization`, and bearer wins. */
function signInBody(schemes: Schemes): string {
  const [headers, query, cookies] = [new Map<string, string>(), new Map<string, string>(), new Set<string>()]
  const authorize = (scheme: string, secret = 'token'): unknown =>
    headers.set('authorization', `${quoted(`${scheme} `)} + ${secret}`)
  const all = schemes.map(([, scheme]) => scheme)
  for (const scheme of all.toSorted((a, b) => Number(a.type === 'bearer') - Number(b.type === 'bearer'))) {
    if (scheme.type === 'bearer') authorize('Bearer')
    else if (scheme.type === 'http') authorize(scheme.scheme)
    else if (scheme.type === 'basic') authorize('Basic', "btoa('developer:' + token)")
    else if (scheme.type !== 'apiKey') continue
    else if (scheme.in === 'header') headers.set(scheme.name.toLowerCase(), 'token')
    else if (scheme.in === 'cookie') cookies.add(`${quoted(`${scheme.name}=`)} + token`)
    else query.set(scheme.name, 'token')
  }
  if (cookies.size > 0) headers.set('cookie', [...cookies].join(" + '; ' + "))
  if (headers.size + query.size === 0) return '  return { headers: {} }'
  const object = (entries: Map<string, string>): string =>
    `{${[...entries].map(([name, value]) => ` ${key(name)}: ${value}`).join(',')} }`.replace('{ }', '{}')
  const credentials = `headers: ${object(headers)}${query.size > 0 ? `, query: ${object(query)}` : ''}`
  return `  const token = String(process.env.API_TOKEN)\n  return { ${credentials} }`
}
