import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { cliReference } from '../../scripts/cli-reference.ts'
import { createProgram } from '../../src/cli/create-program.ts'
import { helpDetailsOf } from '../../src/cli/help.ts'
import { projectRoot } from '../support/files.ts'

const { commands } = await createProgram()
const read = (page) => readFileSync(join(projectRoot, 'docs', page), 'utf8').replaceAll('\r\n', '\n')

test('docs/cli.md is what npm run generate writes', async () => {
  expect(read('cli.md')).toBe(await cliReference())
})

test.each(commands.map((command) => [command.name(), command]))(
  'the page and the help of %s have its flags, its exit codes and an example that it accepts',
  (name, command) => {
    const section = read('cli.md').split(`## \`specbound ${name}\``)[1].split('\n## ')[0]
    for (const { flags } of command.options) expect(section).toContain(`| \`${flags}\` |`)
    expect(section).toMatch(/^\| 0 \|[\s\S]*^\| 2 \|/m)

    let help = ''
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp()
    const { example, page } = helpDetailsOf(command)
    expect(help).toContain(`Example:\n  ${example}\n\nExit codes:\n  0`)
    expect(read(page)).toContain(name)
    expect(command.parseOptions(example.split(' ').slice(2)).unknown).toEqual([])
  },
)
