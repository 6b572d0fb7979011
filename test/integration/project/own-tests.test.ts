import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { json, ok } from '../../support/api.ts'
import { contractFile, folderWith, projectRoot } from '../../support/files.ts'
import { INSTALL_TIME, terminal } from '../../support/package.ts'

const { run, attempt } = terminal()

/** A new project whose packages are those of this checkout, with a build of its source. */
async function newProject(contract) {
  const project = folderWith()
  const [own, modules] = [join(projectRoot, 'node_modules'), join(project, 'node_modules')]
  const built = join(modules, 'specbound')
  mkdirSync(join(modules, '.bin'), { recursive: true })
  for (const name of readdirSync(own).filter((each) => !each.startsWith('.')))
    symlinkSync(join(own, name), join(modules, name))
  for (const name of ['tsc', 'tsx', 'vitest', 'prisma'])
    symlinkSync(join(own, '.bin', name), join(modules, '.bin', name))
  for (const name of ['bin', 'templates', 'package.json'])
    cpSync(join(projectRoot, name), join(built, name), { recursive: true })
  symlinkSync(join(built, 'bin/specbound.js'), join(modules, '.bin/specbound'))
  await run(`node_modules/.bin/tsc -p tsconfig.build.json --outDir ${built}/dist`, projectRoot)
  await run(`node_modules/.bin/specbound init . --from ${contractFile(contract)} && npm run generate`, project)
  const edit = (path, from, to) =>
    writeFileSync(join(project, path), readFileSync(join(project, path), 'utf8').replace(from, to))
  return { project, edit }
}

test("a new project's tests fail until they can sign in, and on drift", { timeout: INSTALL_TIME }, async () => {
  const { project, edit } = await newProject({
    security: [{ login: [], key: [] }],
    paths: {
      '/greeting': {
        get: { operationId: 'greet', responses: ok({ type: 'string' }) },
        put: { operationId: 'unwritten', requestBody: json({ type: 'string' }), responses: ok({ type: 'string' }) },
      },
    },
    components: {
      securitySchemes: {
        login: { type: 'http', scheme: 'bearer' },
        key: { type: 'apiKey', in: 'query', name: 'api-key' },
      },
    },
  })
  edit('src/handlers/greeting.ts', '> = {', "> = { greet: async () => ({ status: 200, body: 'Hello' }),")
  edit('src/security.ts', 'login: holderOf', "login: (token) => (token === 'real' ? { id: 'ada' } : null)")
  const refused = await attempt('node_modules/.bin/tsx test/contract.ts', project)
  expect(refused.code, refused.output).toBe(1)
  expect(refused.output).toMatch(/1 not exercised.*test\/sign-in\.ts/s)

  edit('test/sign-in.ts', "'Bearer ' + token", "'Bearer real'")
  expect(await run('npm test', project)).toMatch(/Tests +1 passed.*1 passed, 0 failed, 0 not exercised/s)

  const production = await attempt('NODE_ENV=production node_modules/.bin/tsx src/database.ts', project)
  expect(production.output).toContain('DATABASE_URL is not set')

  edit('prisma/schema.prisma', /$/, 'model Tag {\n  id Int @id\n}\n')
  const drifted = await attempt('npm test', project)
  expect(drifted).toMatchObject({ code: 1, output: expect.stringContaining('CREATE TABLE "Tag"') })
})
