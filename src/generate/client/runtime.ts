import { readdirSync, readFileSync } from 'node:fs'

const TEMPLATES = new URL('../../../templates/', import.meta.url)

/** What the client's module exports of the code that every client shares. */
export const RUNTIME_EXPORTS = ['ApiProblem', 'ProblemError', 'unwrap']

/**
 * The modules in templates/client as one piece of source. A client is one file with no imports,
 * since no way to spell an import suits Node, every bundler and every compiler setting.
 */
export function runtimeSource(): string {
  return joinModules('client/', (name) => RUNTIME_EXPORTS.includes(name))
}

/** What it also exports for a contract with webhooks or callbacks. */
export const VERIFIER_EXPORTS = ['EventVerificationError', 'SignedRequest', 'VerifyOptions']

export function verifierSource(): string {
  return joinModules('webhooks/', (name) => VERIFIER_EXPORTS.includes(name))
}

/** The same for templates/query. Its types stay exported, so that a user's own declaration files can name them. */
export function queryRuntimeSource(): string {
  return joinModules('query/', (name) => /^[A-Z]/.test(name) && name !== 'Entry' && name !== 'Target')
}

function joinModules(name: string, isExported: (name: string) => boolean): string {
  const folder = new URL(name, TEMPLATES)
  const modules = readdirSync(folder)
    .sort()
    .map((file) => readFileSync(new URL(file, folder), 'utf8').replaceAll('\r\n', '\n'))
  return modules
    .map((source) => source.replace(/^import [^']*'.*'\n/gm, '').trim())
    .join('\n\n')
    .replace(/^ *\/\/ biome-ignore .*\n/gm, '')
    .replace(/^export ((?:async )?[\w*]+ (\w+))/gm, (all, rest, declared) => (isExported(declared) ? all : rest))
}
