import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { projectRoot } from './files.ts'

export const guide = (name) => readFileSync(join(projectRoot, `docs/guides/${name}.md`), 'utf8')

/**
 * What the reader does, in order: saves a file, edits one by a `diff` block, types a command, or compares the last
 * command's output, in which `…` stands for any text. A file is named by `title="…"` or by a comment in its first line.
 * `sh fails` marks commands that must exit with 1, and `sh untested` those that cannot be run.
 */
export function stepsOf(page) {
  return [...page.matchAll(/^```(\w+) ?(.*)\n([\s\S]*?)^```$/gm)].flatMap(([, language, info, text]) => {
    const file = info.match(/title="(.*)"/)?.[1] ?? text.match(/^(?:\/\/|#) (\S+\.\w+)\n/)?.[1]
    if (file) return language === 'diff' ? { file, diff: text } : { file, text }
    if (language === 'text') return { output: text }
    if (language === 'nginx' || info === 'untested') return []
    if (language !== 'sh') throw new Error(`This block names no file:\n${text}`)
    const commands = text.trim().split('\n')
    return commands.map((command) => ({ command, code: info === 'fails' ? 1 : 0 }))
  })
}

const STARTS_API = /\b(npm start|specbound (serve|gateway)|node (main|dist\/server)\.js)/
const STARTS_OTHER = /^node (issuer|upstream)\.js$/

/**
 * Follows a guide in `folder`. `values` replaces text in it, such as a fixed port. With `installed`, the packages of that
 * folder are linked in place of an install. Returns the API server that is still running, and the last output.
 */
export async function follow(name, folder, shell, { values = {}, installed } = {}) {
  let server: Awaited<ReturnType<typeof shell.start>> | undefined
  let printed = ''
  const local = (text) =>
    Object.entries({ ...values, 'http://127.0.0.1:3000': server && new URL(server.url).origin }).reduce(
      (result, [from, to]) => result.replaceAll(from, to),
      text,
    )
  for (const { file, text, diff, command, code, output } of stepsOf(guide(name))) {
    if (diff) edit(join(folder, file), diff)
    else if (file) writeFileSync(pathOf(folder, file), local(text))
    else if (output) expect(printed.trim()).toMatch(patternOf(output))
    else if (installed && command.startsWith('npm install')) linkPackages(installed, folder, command)
    else if (STARTS_OTHER.test(command)) await shell.start(command, folder, /Listening on (\S+)/)
    else if (STARTS_API.test(command)) {
      await server?.stop()
      server = await shell.start(local(command), folder)
    } else {
      const typed = installed ? command.replace(/ --install$/, ' && npm run generate') : command
      const result = await shell.attempt(local(typed), folder)
      expect(result.code, `${command}\n${result.output}`).toBe(code)
      printed = code === 0 ? result.stdout : result.output
    }
  }
  return { server, printed }
}

function patternOf(output) {
  const escaped = output.trim().replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
  return new RegExp(`^${escaped.replaceAll('…', '.*')}$`, 's')
}

/** `<time>` stands for the start of the newest migration's name. */
function pathOf(folder, file) {
  const newest = () => readdirSync(join(folder, 'prisma/migrations')).findLast((name) => /^\d/.test(name))
  return join(
    folder,
    file.replace('<time>', () => newest().split('_')[0]),
  )
}

function edit(path, diff) {
  const without = (sign) => diff.replace(new RegExp(`^[${sign}].*\n`, 'gm'), '').replace(/^./gm, '')
  const parts = readFileSync(path, 'utf8').split(without('+'))
  expect(parts, `${path} must have this once:\n${without('+')}`).toHaveLength(2)
  writeFileSync(path, parts.join(without('-')))
}

/** A package that the command names, and that `installed` lacks, comes from this checkout. */
function linkPackages(installed, folder, command) {
  const link = (from, name) => {
    const [target, path] = [from, folder].map((root) => join(root, 'node_modules', name))
    if (!existsSync(path)) symlinkSync(target, path)
  }
  mkdirSync(join(folder, 'node_modules'), { recursive: true })
  for (const name of readdirSync(join(installed, 'node_modules'))) link(installed, name)
  for (const word of command.split(' ').slice(2)) {
    if (word.endsWith('.tgz')) expect(readdirSync(installed)).toContain(word.replace('./', ''))
    else if (/^\w/.test(word)) link(projectRoot, word)
  }
}
