import { execFileSync, spawnSync } from 'node:child_process'
import { chmodSync, readFileSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { load } from 'js-yaml'
import { expect, test } from 'vitest'
import { loadContract } from '../../../src/contract/load.ts'
import { deploymentFiles, withTarballInside } from '../../../src/generate/project/deployment-files.ts'
import { EXAMPLE_CONTRACT, projectFiles } from '../../../src/generate/project/project-files.ts'
import { writeProject } from '../../../src/generate/project/write-project.ts'
import { folderWith } from '../../support/files.ts'

const posixTest = test.skipIf(process.platform === 'win32')

/** A folder for PATH, where `name` prints its arguments and exits with 1. */
function pathWithFake(name) {
  const folder = folderWith({ [name]: '#!/bin/sh\nprintf "<%s>" "$@"\nexit 1' })
  chmodSync(join(folder, name), 0o755)
  return folder + delimiter + process.env.PATH
}

test('Compose connects the API to its two services, and publishes nothing but the API, on loopback', () => {
  const { api, postgres, redis } = load(deploymentFiles(folderWith(), 'api.yaml', [])['compose.yaml']).services
  const { POSTGRES_USER: user, POSTGRES_PASSWORD: password } = postgres.environment
  expect(api.environment).toMatchObject({
    DATABASE_URL: `postgres://${user}:${password}@postgres/${user}`,
    REDIS_URL: 'redis://redis',
  })
  expect([api.ports, postgres.ports, redis.ports]).toEqual([['127.0.0.1:3000:3000'], undefined, undefined])
})

posixTest('the workflow compares the contract with that of the base branch, if it has one', () => {
  const contract = 'my spec/api: 1.yaml'
  const cwd = folderWith({ [contract]: '' })
  const workflow = load(deploymentFiles(cwd, contract, ['--allow-remote-refs'])['.github/workflows/api.yaml'])
  const step = workflow.jobs.test.steps.find(({ run }) => run?.includes('specbound diff'))
  const commit = 'git -c user.name=T -c user.email=t@example.com -c commit.gpgsign=false commit -qm M --allow-empty'
  execFileSync('sh', ['-c', `git init -q && ${commit} && git add -A && ${commit}`], { cwd })
  const env = { ...process.env, ...step.env, PATH: pathWithFake('npx') }
  const against = (BASE) => spawnSync('sh', ['-ec', step.run], { cwd, env: { ...env, BASE }, encoding: 'utf8' })

  expect(against('HEAD~')).toMatchObject({ status: 0, stdout: '' })
  expect(against('HEAD')).toMatchObject({
    status: 1,
    stdout: `<specbound><diff><HEAD:./${contract}><${contract}><--allow-remote-refs><--format><github>`,
  })
})

posixTest('an install generates code only where the sources are, and fails if that fails', async () => {
  const cwd = folderWith()
  const { prepare } = JSON.parse(projectFiles(cwd, await loadContract(EXAMPLE_CONTRACT))['package.json']).scripts
  const env = { ...process.env, PATH: pathWithFake('npm') }
  const install = () => spawnSync('sh', ['-c', prepare], { cwd, env, encoding: 'utf8' })
  expect(install()).toMatchObject({ status: 0, stdout: '' })
  writeFileSync(join(cwd, 'prisma.config.ts'), '')
  expect(install()).toMatchObject({ status: 1, stdout: '<run><generate>' })
})

test("a project's own Dockerfile stays, and its Compose file is not hidden by another", () => {
  const project = folderWith({ Dockerfile: 'mine', 'docker-compose.yml': 'mine' })
  const files = deploymentFiles(project, 'api.yaml', [])
  expect(files).not.toHaveProperty(['compose.yaml'])
  expect(writeProject(project, files)).toEqual(['Dockerfile'])
  expect(readFileSync(join(project, 'Dockerfile'), 'utf8')).toBe('mine')
})

test.each([
  ['file:../a.tar.gz', 'file:a.tgz', ['a.tgz']],
  ['file:vendor/b.tgz', 'file:b.tgz', ['b.tgz']],
  ['file:c.tgz', 'file:c.tgz', []],
  ['file:../c.tgz', 'file:c.tgz', []],
  ['file:vendor', 'file:vendor', []],
  ['^1.0.0', '^1.0.0', []],
])('a dependency on %s becomes %s, with the copies %j', (given, expected, copies) => {
  const above = folderWith({ 'a.tar.gz': 'a', 'c.tgz': 'c', 'api/vendor/b.tgz': 'b', 'api/c.tgz': 'c' })
  const { specifier, files } = withTarballInside(join(above, 'api'), given)
  expect([specifier, Object.keys(files)]).toEqual([expected, copies])
})
