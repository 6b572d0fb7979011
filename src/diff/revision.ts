import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { isAbsolute, relative, resolve, sep } from 'node:path'
import { Unreadable } from '../contract/files/file-loader.ts'
import type { FileTree } from '../contract/files/file-tree.ts'
import { SetupError } from '../contract/findings.ts'
import { LIMITS, MAX_SIZE } from '../contract/limits.ts'
import { type LoadOptions, type LocatedContract, loadLocatedContract } from '../contract/load.ts'

/** Reads a contract from a file, or from a git revision as in `main:spec/openapi.yaml`. */
export function loadVersion(given: string, options: LoadOptions = {}, cwd = process.cwd()): Promise<LocatedContract> {
  // A revision may have a colon within braces, as in `main@{2027-01-01 12:00}`.
  const [, revision, path] = given.match(/^((?:[^:{]|\{[^}]*\})+):(?!\/\/)(.*)$/s) ?? []
  if (revision === undefined || path === undefined || isAbsolute(given) || existsSync(resolve(cwd, given)))
    return loadLocatedContract(resolve(cwd, given), options)

  const tree = new RevisionTree(revision, cwd)
  // As in git, a path starts at the top of the repository unless it starts with `./` or `../`.
  const file = resolve(/^\.\.?[\\/]/.test(path) ? tree.here : tree.root, path)
  const kind = tree.kindOf(file)
  if (kind === 'folder') throw new SetupError(`${given} is a folder. Name the contract's main file in it.`)
  if (!kind) {
    const remedy = tree.kindOf(resolve(tree.here, path)) ? `Did you mean ${revision}:./${path}?` : 'Check the path.'
    throw new SetupError(`The revision "${revision}" has no file ${path}. ${remedy}`)
  }
  return loadLocatedContract(file, options, tree)
}

type GitObject = { type: string; id: string; content: Buffer }

/** The files of one revision, at the paths where a checkout would have them. Git is never run through a shell. */
class RevisionTree implements FileTree {
  readonly root: string
  readonly here: string
  readonly #revision: string
  readonly #tree: string
  readonly #objects = new Map<string, GitObject | undefined>()

  constructor(revision: string, cwd: string) {
    const top = git(cwd, ['rev-parse', '--show-cdup'])
    if (top.status !== 0) {
      const reason = String(top.stderr).split('\n')[0]
      throw new SetupError(`"${revision}:" names a git revision, but git cannot read a repository here (${reason}).`)
    }
    this.here = resolve(cwd)
    this.root = resolve(cwd, String(top.stdout).trim())
    this.#revision = revision
    const found = revision.startsWith('-')
      ? undefined
      : git(cwd, ['rev-parse', '--verify', '--quiet', `${revision}^{tree}`])
    if (found?.status !== 0) {
      const remedy = 'Check its name, or fetch it: a CI job often has only the last commit (use `fetch-depth: 0`).'
      throw new SetupError(`There is no git revision "${revision}". ${remedy}`)
    }
    this.#tree = String(found.stdout).trim()
  }

  kindOf(path: string): 'file' | 'folder' | undefined {
    const type = this.#object(path)?.type
    return type === 'blob' ? 'file' : type === 'tree' ? 'folder' : undefined
  }

  namesIn(folder: string): string[] {
    const found = this.#object(folder)
    if (found?.type !== 'tree') return []
    return String(git(this.root, ['ls-tree', '-z', '--name-only', found.id]).stdout)
      .split('\0')
      .filter(Boolean)
  }

  read(file: string): Uint8Array {
    const found = this.#object(file)
    if (found?.type !== 'blob') throw new Unreadable(`is not in the revision "${this.#revision}"`)
    return found.content
  }

  nameOf(file: string): string {
    return `${this.#revision}:${this.#pathOf(file)}`
  }

  #pathOf(file: string): string {
    return relative(this.root, file).replaceAll(sep, '/')
  }

  #object(file: string): GitObject | undefined {
    if (!this.#objects.has(file)) this.#objects.set(file, this.#fetch(this.#pathOf(file)))
    return this.#objects.get(file)
  }

  #fetch(path: string): GitObject | undefined {
    if (/^\.\.(\/|$)|[\n\r\0]/.test(path) || isAbsolute(path)) return undefined
    const { stdout } = git(this.root, ['cat-file', '--batch', '--follow-symlinks'], `${this.#tree}:${path}\n`)
    const start = stdout.indexOf('\n') + 1
    const [, id, type, size] = String(stdout.subarray(0, start)).match(/^([\da-f]+) (blob|tree) (\d+)\n$/) ?? []
    return id && type ? { id, type, content: stdout.subarray(start, start + Number(size)) } : undefined
  }
}

function git(cwd: string, args: string[], input = ''): { status: number | null; stdout: Buffer; stderr: Buffer } {
  const result = spawnSync('git', args, { cwd, input, maxBuffer: LIMITS.bytes })
  const code = (result.error as NodeJS.ErrnoException | undefined)?.code
  if (code === 'ENOENT') throw new SetupError('Reading a revision needs git. Install it, or name a file.')
  if (code === 'ENOBUFS') throw new SetupError(`A file in the revision is over the limit of ${MAX_SIZE}.`)
  if (code && code !== 'EPIPE') throw new SetupError(`git cannot be run (${code}).`)
  return result
}
