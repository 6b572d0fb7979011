import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { call } from '../../support/api.ts'
import { emptyPostgres, sql } from '../../support/database.ts'
import { folderWith, projectRoot } from '../../support/files.ts'
import { freePort } from '../../support/free-port.ts'
import { follow, guide, stepsOf } from '../../support/guides.ts'
import { startProvider } from '../../support/identity-provider.ts'
import { nginxWith } from '../../support/nginx.ts'
import { expectServesTypeScript, INSTALL_TIME, packInto, terminal } from '../../support/package.ts'
import { expectShipsAndUpgrades } from '../../support/rolling-upgrade.ts'

test('the tutorial has five commands, each a single one', () => {
  const commands = stepsOf(guide('start')).flatMap(({ command }) => command ?? [])
  expect(commands).toHaveLength(5)
  expect(commands.join(' ')).not.toMatch(/[;&|]/)
})

const shell = terminal()
const folder = mkdtempSync(join(tmpdir(), 'specbound-'))
afterAll(() => rmSync(folder, { recursive: true, force: true }), INSTALL_TIME)
let followed: Promise<string> | undefined

/** What the tutorial's last command printed. The tests share its install. */
function followOnce() {
  followed ??= packInto(folder)
    .then(() => follow('start', folder, shell))
    .then(({ server, printed }) => server.stop().then(() => printed))
  return followed
}

test('the tutorial works as written from the packed tarball', { timeout: INSTALL_TIME }, async () => {
  expect(await followOnce()).toMatch(/4 passed.*\n0 faults, 0 warnings/)

  const again = await shell.start('npm start', folder)
  const { items } = (await call(`${again.url}/books`)).body
  expect(items, 'the record outlives the server and the tests').toMatchObject([{ title: 'Middlemarch', year: 1871 }])
  await again.stop()

  const handlers = join(folder, 'src/handlers/books.ts')
  writeFileSync(handlers, readFileSync(handlers, 'utf8').replace(/\{ count \} = (.*)deleteMany/, 'count = $1count'))
  writeFileSync(join(folder, '.env'), 'DATABASE_URL=never-read\n')
  const broken = await shell.attempt('npm test', folder)
  expect(broken.code, broken.output).toBe(1)
  expect(broken.stdout, 'a delete that deletes nothing is found').toMatch(/FAULT deleted-present/)

  await expectServesTypeScript(folder)

  const testNewProject = async (name, flags = '') => {
    await shell.run(`npx specbound init ${name} ${flags}`, folder)
    symlinkSync(join(folder, 'node_modules'), join(folder, name, 'node_modules'))
    return shell.run('npm run generate && npm test', join(folder, name))
  }
  expect(await testNewProject('notes'), 'the example').toMatch(/5 passed.*\n0 faults, 0 warnings/)
  const secured = join(projectRoot, 'test/generate/fixtures/library.yaml')
  expect(await testNewProject('library', `--from ${secured}`), 'a secured contract, all mocked').toMatch(
    /There is no handler for the contract tests/,
  )
})

test('a new project is built as its Dockerfile says, and upgraded under load with nothing lost', {
  timeout: INSTALL_TIME,
}, async () => {
  await followOnce()
  await expectShipsAndUpgrades(folder, shell)
})

/** Follows another guide in a folder of its own, on the tutorial's install. */
async function followGuide(name, values) {
  await followOnce()
  const project = folderWith()
  return { project, ...(await follow(name, project, shell, { values, installed: folder })) }
}

const slow = { timeout: INSTALL_TIME }
const freeOrigin = async () => `http://127.0.0.1:${await freePort()}`

test("the authentication guide separates users, and ends with a provider's tokens", slow, async () => {
  const provider = await startProvider({ audience: 'notes' })
  const { project, server, printed } = await followGuide('authentication', {
    'https://id.example.com': provider.issuer,
  })
  expect(printed).toMatch(/5 passed, 0 failed/)
  const send = async (token, path, init) =>
    call(`${server.url}/notes${path}`, { ...init, headers: { authorization: `Bearer ${(await token).trim()}` } })
  const { body: note } = await send(provider.token('ada'), '', { json: { text: 'Mine' } })
  expect((await send(provider.token('ada'), `/${note.id}`)).body).toEqual(note)
  expect((await send(provider.token('bob'), `/${note.id}`)).status).toBe(404)
  expect((await send(shell.run('npx tsx --env-file=.env token.ts ada', project), '')).status).toBe(401)

  rmSync(join(project, '.env'))
  const handlers = join(project, 'src/handlers/notes.ts')
  writeFileSync(handlers, readFileSync(handlers, 'utf8').replace('{ id, ownerId: principal.id }', '{ id }'))
  const leaking = await shell.attempt('npm test', project)
  expect(leaking.output, 'a missing owner check is found, also with no .env').toContain('FAULT other-user-read')
})

test('the database guide keeps its note through both migrations', slow, async () => {
  expect(JSON.parse((await followGuide('database')).printed).items).toMatchObject([{ text: 'Buy milk', rating: 3 }])
})

test('the testing guide ends with a passing JUnit report', slow, async () => {
  const { project } = await followGuide('testing')
  expect(readFileSync(join(project, 'report.xml'), 'utf8')).toMatch(/failures="0".*name="[^"]*deleteNote/s)
})

test('the deployment guide runs a build behind its nginx configuration, and restores a backup', slow, async () => {
  const [live, restored] = [await emptyPostgres(), await emptyPostgres()]
  const { server } = await followGuide('deployment', {
    'postgres://api:secret@127.0.0.1/api': live,
    'postgres://api:secret@127.0.0.1/restored': restored,
  })
  expect(await sql(restored, 'SELECT text FROM "Note"')).toEqual([{ text: 'Ship it' }])

  const [tls, port] = [folderWith(), await freePort()]
  const certificate = '-x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1'
  await shell.run(`openssl req ${certificate} -out api.pem -keyout api.key`, tls)
  const configuration = guide('deployment')
    .match(/^```nginx\n(.*?)^```/ms)[1]
    .replace(/127\.0\.0\.1:300\d/g, new URL(server.url).host)
    .replace('443', `127.0.0.1:${port}`)
    .replace('/var/cache/nginx/api', 'cache')
    .replaceAll('/etc/ssl', tls)
  await nginxWith(configuration, port)
  const get = (path) => shell.run(`curl -si --cacert api.pem https://127.0.0.1:${port}${path}`, tls)
  expect(await get('/api/notes')).toMatch(/^HTTP\S+ 200.*Ship it/s)
  expect(await get('/metrics')).toMatch(/^HTTP\S+ 404/)
})

test("the adoption guide ends on Specbound's own server", slow, async () => {
  const { server } = await followGuide('adopting', { 'http://127.0.0.1:4000': await freeOrigin() })
  const { body } = await call(`${server.url}/notes/1`, { headers: { 'x-tenant': 'acme' } })
  expect(body).toEqual({ error: { status: 401, message: 'Sign in first.' } })
})

test('the gateway guide ends with a gateway that checks keys', slow, async () => {
  const { server } = await followGuide('gateway', { 'http://127.0.0.1:8080': await freeOrigin() })
  const add = (key) => call(`${server.url}/books`, { json: { title: 'Emma' }, headers: { 'x-key': key } })
  expect([(await add('wrong')).status, (await add('secret')).status]).toEqual([401, 204])
})
