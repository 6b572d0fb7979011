import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { call } from '../../support/api.ts'
import { emptyPostgres } from '../../support/database.ts'
import { folderWith, projectRoot } from '../../support/files.ts'
import { INSTALL_TIME, packInto, terminal } from '../../support/package.ts'

const { version, devDependencies } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'))

const PROJECT = {
  'package.json': {
    private: true,
    type: 'module',
    dependencies: {
      specbound: `file:specbound-${version}.tgz`,
      prisma: devDependencies.prisma,
      '@prisma/client': devDependencies.prisma,
      // Other versions than Specbound's and Prism's, so that each of those gets a copy of its own.
      '@electric-sql/pglite': '0.4.3',
      '@faker-js/faker': '5.5.3',
      pg: '8.11.3',
    },
  },
  'prisma/schema.prisma': `generator client {
  provider            = "prisma-client"
  output              = "../client"
  importFileExtension = "ts"
}
datasource db {
  provider = "postgresql"
}
enum Tag {
  red
  blue
}
model User {
  email   String  @id
  balance Decimal @db.Decimal(30, 2)
  tags    Tag[]
}
`,
  'prisma/migrations/1_users/migration.sql': `CREATE TYPE "Tag" AS ENUM ('red', 'blue');
CREATE TABLE "User" (email text CONSTRAINT "User_email_key" UNIQUE, balance decimal(30, 2), tags "Tag"[]);`,
  'api.yaml': `openapi: 3.1.0
info: { title: Users, version: '1' }
paths:
  /users/{email}:
    parameters: [{ name: email, in: path, required: true, schema: { type: string } }]
    get:
      operationId: getUser
      responses:
        200:
          description: The user.
          content:
            application/json:
              schema:
                type: object
                required: [email, balance, tags]
                properties:
                  email: { type: string, x-faker: internet.email }
                  balance: { type: string }
                  tags: { type: array, items: { type: string } }
        404: { description: No such user. }
    post:
      operationId: addUser
      responses: { 204: { description: Added. }, 409: { description: Taken. } }
`,
  'handlers.ts': `import { openDatabase } from 'specbound/prisma'
import { Prisma, PrismaClient } from './client/client.ts'
export default async () => {
  const { prisma, serverOptions } = await openDatabase({
    client: (options) => new PrismaClient(options),
    migrations: 'prisma/migrations',
  })
  const balance = new Prisma.Decimal('12345678901234567890.25')
  const handlers = {
    async addUser({ params: { email } }) {
      await prisma.$transaction(() => prisma.user.create({ data: { email, balance, tags: ['red', 'blue'] } }))
      return { status: 204 }
    },
    async getUser({ params: { email } }) {
      return { status: 200, body: await prisma.user.findUniqueOrThrow({ where: { email, tags: { has: 'blue' } } }) }
    },
  }
  return { ...serverOptions, handlers }
}
`,
}

test.each([
  ['npm', 'npm install --no-package-lock'],
  // Without hoisting, a package can import only what it declares.
  ['pnpm', 'npx --yes pnpm@10 install --config.hoist=false'],
])(
  'installed by %s beside other copies of its dependencies, it behaves the same',
  { timeout: INSTALL_TIME },
  async (_, install) => {
    const [{ run, start }, folder] = [terminal(), folderWith(PROJECT)]
    await packInto(folder)
    await run(install, folder)
    await run('node_modules/.bin/prisma generate', folder)
    const specbound = 'node_modules/.bin/specbound'
    const dist = folderWith()
    await run(`${specbound} build api.yaml --handlers handlers.ts --out ${dist}`, folder)
    const serve = `${specbound} serve api.yaml --handlers handlers.ts`

    for (const command of [
      `DATA_DIR=.data ${serve}`,
      `DATABASE_URL='${await emptyPostgres()}' ${serve}`,
      `cd ${dist} && DATABASE_URL='${await emptyPostgres()}' node server.js`,
    ]) {
      const { url, stop } = await start(command, folder)
      const add = () => call(`${url}/users/ada`, { method: 'POST' })
      expect((await add()).status, command).toBe(204)
      expect((await add()).body, command).toMatchObject({ status: 409, detail: 'Another user has this email.' })
      const answers = await Promise.all(['ada', 'a%00b', 'bob'].map((email) => call(`${url}/users/${email}`)))
      expect(
        answers.map(({ status }) => status),
        command,
      ).toEqual([200, 400, 404])
      expect(answers[0].body).toEqual({ email: 'ada', balance: '12345678901234567890.25', tags: ['red', 'blue'] })
      await stop()
    }

    // The data repeats only if the seed reaches the copy of Faker that Prism uses.
    const { url } = await start(`${specbound} mock api.yaml`, folder)
    const email = async () =>
      (await call(`${url}/users/ada`, { headers: { prefer: 'dynamic=true, seed=1' } })).body.email
    expect(await email()).toMatch(/^\S+@\S+$/)
    expect(await email()).toBe(await email())
  },
)
