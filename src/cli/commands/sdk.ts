import { join } from 'node:path'
import { Command, InvalidArgumentError, Option } from 'commander'
import { SetupError } from '../../contract/findings.ts'
import { generateClient } from '../../generate/client/client.ts'
import { generateQueries } from '../../generate/client/queries.ts'
import { DEFAULT_VERSION, runOpenApiGenerator } from '../../generate/openapi-generator.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { writeOrCheck } from '../generated-file.ts'

type Properties = Record<string, string>

type Flags = ContractFlags & {
  lang: string
  out: string
  check?: boolean
  query?: boolean
  ifMatch?: 'always' | 'declared' | 'false'
  generatorVersion?: string
  generatorJar?: string
  property?: Properties
}

export const command: Command = withContractOptions(new Command('sdk'))
  .description('write a typed client')
  .argument('<contract>', "the contract's main file")
  .requiredOption('--lang <name>', "typescript, or one of OpenAPI Generator's, such as python, java or go")
  .requiredOption('--out <dir>', 'the folder for the client')
  .option('--check', 'for typescript: write nothing, and exit with 1 if the client is out of date')
  .option('--query', 'for typescript: also write query.ts, with options for TanStack Query')
  .addOption(
    new Option(
      '--if-match <when>',
      "for typescript: the default of the client's ifMatch option (default: always)",
    ).choices(['always', 'declared', 'false']),
  )
  .option('--generator-version <version>', `the release of OpenAPI Generator (default: ${DEFAULT_VERSION})`)
  .addOption(new Option('--generator-jar <file>', 'run this jar and download none').conflicts('generatorVersion'))
  .option(
    '-p, --property <name=value>',
    'an option of the generator, such as packageName=shop; repeatable',
    addProperty,
  )
  .action(async (path: string, flags: Flags) => {
    const { out, check, generatorVersion: version, generatorJar: jar, property: properties } = flags
    const lang = flags.lang.toLowerCase()
    if (lang === 'typescript' || lang === 'ts') {
      if (version || jar || properties) {
        throw new SetupError('The TypeScript client is built in, so it takes no option of OpenAPI Generator.')
      }
      const contract = await openContract(path, flags)
      const ifMatch = flags.ifMatch === 'false' ? false : flags.ifMatch
      writeOrCheck(join(out, 'index.ts'), generateClient(contract, { ifMatch }), check)
      if (flags.query) writeOrCheck(join(out, 'query.ts'), generateQueries(contract), check)
      return
    }
    const misplaced = (check && '--check') || (flags.query && '--query') || (flags.ifMatch && '--if-match')
    if (misplaced) throw new SetupError(`${misplaced} is only for --lang typescript.`)
    const contract = await openContract(path, flags)
    await runOpenApiGenerator(contract, { lang, out, version, jar, properties, notify: console.log })
    console.log(`Wrote ${out}.`)
  })

function addProperty(text: string, earlier: Properties = {}): Properties {
  const [, name, value] = text.match(/^([^=]+)=(.*)$/s) ?? []
  if (name === undefined || value === undefined) throw new InvalidArgumentError('Write it as name=value.')
  return { ...earlier, [name]: value }
}
