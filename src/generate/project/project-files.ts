import { readFileSync } from 'node:fs'
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path'
import { SetupError } from '../../contract/findings.ts'
import type { Contract } from '../../contract/model.ts'
import { generateClient } from '../client/client.ts'
import { quoted } from '../code.ts'
import { generateTypes } from '../handler-types.ts'
import { deploymentFiles, withTarballInside } from './deployment-files.ts'
import { handlerFiles } from './handler-files.ts'
import { OWN_ROOT, ownRangeOf, ownSpecifier } from './own-package.ts'
import { prismaFiles } from './prisma-files.ts'
import { schemesInUse, securityFiles } from './security-files.ts'
import { tablesFor } from './tables.ts'
import { type ProjectFiles, template } from './templates.ts'
import { testFiles } from './test-files.ts'

export const EXAMPLE_CONTRACT = join(OWN_ROOT, 'templates/example/openapi.yaml')

const TSCONFIG = {
  compilerOptions: {
    target: 'es2023',
    module: 'nodenext',
    types: ['node'],
    strict: true,
    allowImportingTsExtensions: true,
    verbatimModuleSyntax: true,
    skipLibCheck: true,
    noEmit: true,
  },
}

const MOCK_NOTE = `
The mock responds to every operation that has no handler yet. Before the API goes live, remove \`--mock-missing\` from
\`package.json\`. The contract tests leave those operations out.
`
const SECURITY_NOTE = `
Secured operations accept the \`API_TOKEN\` in \`.env\` as the token, key or password. Put your own checks in \`src/security.ts\`,
and have the tests sign in to match in \`test/sign-in.ts\`.
`

/** Every file of a new project in the folder `project`. The options are those that its contract was read with. */
export function projectFiles(
  project: string,
  contract: Contract,
  { allowRemoteRefs, overlays = [] }: { allowRemoteRefs?: boolean; overlays?: string[] } = {},
): ProjectFiles {
  const isExample = contract.file === EXAMPLE_CONTRACT
  const { pathOf, copies } = contractFiles(project, contract)
  const entry = pathOf(contract.file)
  const flags = [
    ...(allowRemoteRefs ? ['--allow-remote-refs'] : []),
    ...overlays.flatMap((file) => ['--overlay', pathOf(resolve(file))]),
  ]
  const schemes = schemesInUse(contract)
  const secured = schemes.length > 0
  const name = packageName(project)
  const serveFlags = ['--handlers', 'src/index.ts', ...(isExample ? [] : ['--mock-missing'])]
  const specbound = withTarballInside(project, ownSpecifier(project))
  return {
    ...specbound.files,
    ...deploymentFiles(project, entry, flags.map(forShell)),
    'package.json': asJson(
      manifest(project, specbound.specifier, [entry, ...flags].map(forShell).join(' '), serveFlags),
    ),
    'tsconfig.json': asJson(TSCONFIG),
    '.gitignore': template('project/gitignore'),
    'README.md': template('project/README.md', {
      NAME: name,
      CONTRACT: entry,
      NOTES: (isExample ? '' : MOCK_NOTE) + (secured ? SECURITY_NOTE : ''),
    }),
    ...copies,
    'generated/api/index.ts': generateTypes(contract),
    'generated/client/index.ts': generateClient(contract, { ifMatch: 'declared' }),
    'prisma.config.ts': template('project/prisma.config.ts'),
    ...prismaFiles(tablesFor(contract)),
    'src/database.ts': template('project/src/database.ts'),
    ...handlerFiles(contract, secured),
    ...(isExample && { 'src/handlers/notes.ts': template('example/notes.ts') }),
    ...(secured && securityFiles(contract, schemes)),
    ...testFiles(contract, schemes, entry, flags),
    ...(isExample && { 'test/api.test.ts': template('example/notes.test.ts.txt') }),
  }
}

function asJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`
}

/** A contract that is in the project already stays where it is. Any other is copied, with its files' layout. */
function contractFiles(project: string, contract: Contract): { pathOf(file: string): string; copies: ProjectFiles } {
  const files = contract.files.filter((file) => isAbsolute(file))
  const within = (folder: string, file: string): string => relative(folder, file).replaceAll(sep, '/')
  const holdsAll = (folder: string): boolean =>
    files.map((file) => within(folder, file)).every((path) => !path.startsWith('../') && !isAbsolute(path))
  const isInstalled = within(project, contract.file).startsWith('node_modules/')
  if (holdsAll(project) && !isInstalled)
    return { pathOf: (file) => within(project, file).replace(/^-/, './-'), copies: {} }
  let base = dirname(contract.file)
  while (!holdsAll(base) && dirname(base) !== base) base = dirname(base)
  const pathOf = (file: string): string => `spec/${within(base, file)}`
  return { pathOf, copies: Object.fromEntries(files.map((file) => [pathOf(file), readFileSync(file)])) }
}

/** npm runs scripts with sh or with cmd.exe, and only double quotes mean the same to both. */
function forShell(path: string): string {
  if (/^[\w./-]+$/.test(path)) return path
  if (!/["$`%!\\\p{Cc}]/u.test(path)) return `"${path}"`
  throw new SetupError(`An npm script cannot name ${quoted(path)}. Rename it without any of " $ \` % ! \\.`)
}

function packageName(project: string): string {
  const words =
    basename(project)
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? []
  const name = words.join('-').slice(0, 200) || 'api'
  return name === 'specbound' ? 'specbound-api' : name
}

function manifest(project: string, specbound: string, contract: string, serveFlags: string[]): object {
  const ranges = (...names: string[]): object => Object.fromEntries(names.map((name) => [name, ownRangeOf(name)]))
  const types = `specbound generate ${contract} --out generated/api`
  const client = `specbound sdk ${contract} --lang typescript --out generated/client --if-match declared`
  const start = `specbound serve ${contract} ${serveFlags.join(' ')}`
  return {
    name: packageName(project),
    private: true,
    type: 'module',
    engines: { node: '>=20.19' },
    scripts: {
      start,
      dev: `${start} --watch`,
      mock: `specbound mock ${contract} --stateful`,
      sdk: client,
      generate: `${types} && ${client} && prisma generate`,
      // A container installs before it has the sources.
      prepare: `node -e "process.exit(+fs.existsSync('prisma.config.ts'))" || npm run generate`,
      build: 'npm run generate && specbound build',
      pretest: `${types} --check && ${client} --check && specbound migrate --check`,
      test: 'tsc && vitest run --passWithNoTests && tsx test/contract.ts',
    },
    dependencies: { ...ranges('@prisma/client', 'prisma'), specbound },
    devDependencies: ranges('@types/node', 'tsx', 'typescript', 'vitest'),
  }
}
