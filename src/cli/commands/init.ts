import { spawnSync } from 'node:child_process'
import { relative, resolve } from 'node:path'
import { Command } from 'commander'
import { SetupError } from '../../contract/findings.ts'
import { withTarballInside } from '../../generate/project/deployment-files.ts'
import { ownSpecifier } from '../../generate/project/own-package.ts'
import { EXAMPLE_CONTRACT, projectFiles } from '../../generate/project/project-files.ts'
import { writeProject } from '../../generate/project/write-project.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { addHelpDetails } from '../help.ts'

type Flags = ContractFlags & { from?: string; install?: boolean }

const ADVICE: Record<string, string> = {
  '.gitignore': ' Make sure that it lists node_modules/, dist/, .data/ and .env.',
  '.dockerignore': ' Make sure that it lists node_modules, dist, .data and .env.',
  '.env': ' Add a secret API_TOKEN to it.',
}

export const command: Command = withContractOptions(new Command('init'))
  .description('create a new project with a contract, handlers, a database and tests')
  .argument('<dir>', 'the project folder; existing files are never overwritten')
  .option('--from <contract>', 'start from this contract instead of the example contract')
  .option('--install', 'run npm install in the new project')
  .action(async (dir: string, flags: Flags) => {
    if (flags.overlays && !flags.from)
      throw new SetupError('--overlay changes the contract that --from names. Give both.')
    const project = resolve(dir)
    const contract = await openContract(flags.from ?? EXAMPLE_CONTRACT, flags)
    const files = projectFiles(project, contract, flags)
    const { specifier } = withTarballInside(project, ownSpecifier(project))
    const kept = writeProject(project, files)
    console.log(`Wrote a project in ${project}. It depends on specbound as ${specifier}.`)
    for (const path of kept) console.log(`Kept your ${path}.${ADVICE[path] ?? ''}`)
    const installed = flags.install && install(project)

    const way = relative(process.cwd(), project) && dir
    const steps = [
      ...(way ? [`cd ${/\s/.test(way) ? `"${way}"` : way}`] : []),
      ...(installed ? [] : ['npm install']),
      'npm start',
    ]
    console.log(`\n${steps.map((step) => `  ${step}\n`).join('')}`)
    if (flags.from) console.log('Write your handlers in src/handlers/. Until then, the mock responds.')
  })

addHelpDetails(command, {
  example: 'specbound init my-api --install',
  exitCodes: {
    0: 'The project was created.',
    1: 'The project was created, but npm install failed.',
  },
  page: 'project.md',
})

function install(project: string): boolean {
  // Through a shell, since npm is a batch file on Windows.
  if (spawnSync('npm install', { cwd: project, shell: true, stdio: 'inherit' }).status === 0) return true
  console.error('The project is written, but npm install failed. Run it again there.')
  process.exitCode = 1
  return false
}
