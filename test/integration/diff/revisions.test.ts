import { execFileSync } from 'node:child_process'
import { existsSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { compareContracts } from '../../../src/diff/compare.ts'
import { loadVersion } from '../../../src/diff/revision.ts'
import { folderWith } from '../../support/files.ts'

const openApi = (file) => `openapi: 3.1.0
info: { title: T, version: '1' }
paths:
  /a: { post: { requestBody: { content: { application/json: { schema: { $ref: '${file}' } } } } } }
`
const RAML = '#%RAML 1.0\ntitle: T\n/a:\n  post:\n    body:\n      application/json: !include ../parts/my note.yaml\n'
const overlay = (required) => `overlay: 1.0.0
info: { title: T, version: '1' }
actions: [{ target: '$.paths.*.post.requestBody', update: { required: ${required} } }]
`
const note = (maxLength) => `type: string\nmaxLength: ${maxLength}\n`

/** A repository whose branch `main` has a longer note than its working tree. */
function repository() {
  const folder = folderWith({
    'spec/api.yaml': openApi('../parts/my%20note.yaml'),
    'spec/linked.yaml': openApi('link/my%20note.yaml'),
    'spec/cased.yaml': openApi('../Parts/My Note.yaml'),
    'spec/lacking.yaml': openApi('later.yaml'),
    'spec/api.raml': RAML,
    'overlay.yaml': overlay(false),
    'parts/my note.yaml': note(5),
  })
  symlinkSync('../parts', join(folder, 'spec/link'))
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=T', '-c', 'user.email=t@example.com', ...args], { cwd: folder })
  git('init', '-q', '-b', 'main')
  git('add', '.')
  git('commit', '-qm', 'First')
  writeFileSync(join(folder, 'parts/my note.yaml'), note(4))
  writeFileSync(join(folder, 'spec/later.yaml'), note(1))
  return folder
}

test.for([
  ['api.yaml', 'parts'],
  ['api.raml', 'parts'],
  ['cased.yaml', 'parts'],
  ['linked.yaml', 'spec/link'],
])('the files that %s names come from its revision', async ([file, parts]) => {
  const cwd = repository()
  const changes = compareContracts(
    await loadVersion(`main:spec/${file}`, {}, cwd),
    await loadVersion(`spec/${file}`, {}, cwd),
  )
  expect(changes).toMatchObject([
    {
      level: 'breaking',
      old: { file: `main:${parts}/my note.yaml`, line: 2 },
      new: { file: join(cwd, parts, 'my note.yaml'), line: 2 },
    },
  ])
})

test('a path that starts with a dot is relative to the current folder, and need not exist on disk', async () => {
  const folder = repository()
  rmSync(join(folder, 'parts'), { recursive: true })
  const contract = await loadVersion('HEAD:./api.yaml', {}, join(folder, 'spec'))
  expect(Object.values(contract.schemas)).toMatchObject([{ maxLength: 5 }])
  expect(() => loadVersion('HEAD:api.yaml', {}, join(folder, 'spec'))).toThrow('Did you mean HEAD:./api.yaml?')
})

test.for([
  ['main:spec/lacking.yaml', /^main:spec\/lacking.yaml:4:\d+: error: The file "later.yaml" cannot be read/],
  ['main:spec/later.yaml', 'The revision "main" has no file spec/later.yaml.'],
  ['main:spec', 'main:spec is a folder.'],
  ['next:spec/api.yaml', 'There is no git revision "next".'],
  ['--all:spec/api.yaml', 'There is no git revision "--all".'],
  ['main; touch made:spec/api.yaml', 'There is no git revision'],
])('%s is refused', async ([given, message]) => {
  const cwd = repository()
  await expect((async () => loadVersion(given, {}, cwd))()).rejects.toThrow(message)
  expect(existsSync(join(cwd, 'made'))).toBe(false)
})

test('an overlay comes from the revision too', async () => {
  const cwd = repository()
  const options = { overlays: [join(cwd, 'overlay.yaml')] }
  writeFileSync(options.overlays[0], overlay(true))
  const [old, next] = [
    await loadVersion('main:spec/api.yaml', options, cwd),
    await loadVersion('spec/api.yaml', options, cwd),
  ]
  expect(compareContracts(old, next).map(({ code }) => code)).toEqual(['body-required', 'constraint-changed'])
})

test('outside a repository, a revision is refused', () => {
  expect(() => loadVersion('main:api.yaml', {}, folderWith())).toThrow('git cannot read a repository here')
})
