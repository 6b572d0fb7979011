import { join } from 'node:path'
import { Command, InvalidArgumentError, Option } from 'commander'
import { SetupError } from '../../contract/findings.ts'
import { generateClient } from '../../generate/client/client.ts'
import { generateQueries } from '../../generate/client/queries.ts'
import { DEFAULT_VERSION, runOpenApiGenerator } from '../../generate/openapi-generator.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { writeOrCheck } from '../generated-file.ts'
import { addHelpDetails } from '../help.ts'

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
  .description('generate a client SDK in TypeScript or another language')
  .argument('<contract>', 'the path of the OpenAPI or RAML contract')
  .requiredOption('--lang <name>', 'typescript, or the name of an OpenAPI Generator target such as python, java or go')
  .requiredOption('--out <dir>', 'the output folder')
  .option('--check', 'only check that the client is up to date, and write nothing; TypeScript only')
  .option('--query', 'also write query.ts, with query and mutation options for TanStack Query; TypeScript only')
  .addOption(
    new Option(
      '--if-match <when>',
      'which writes send If-Match for optimistic locking, unless the ifMatch option of the client is set; TypeScript only (default: always)',
    ).choices(['always', 'declared', 'false']),
  )
  .option(
    '--generator-version <version>',
    `the version of OpenAPI Generator to download (default: the one in openapitools.json, or ${DEFAULT_VERSION})`,
  )
  .addOption(
    new Option('--generator-jar <file>', 'use this OpenAPI Generator jar instead of downloading one').conflicts(
      'generatorVersion',
    ),
  )
  .option(
    '-p, --property <name=value>',
    'an option for OpenAPI Generator, such as packageName=shop (repeatable)',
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

addHelpDetails(command, {
  example: 'specbound sdk openapi.yaml --lang typescript --out client',
  exitCodes: {
    0: 'The client was written, or is up to date.',
    1: 'With --check, the client is out of date.',
  },
  page: 'sdk.md',
})

function addProperty(text: string, earlier: Properties = {}): Properties {
  const [, name, value] = text.match(/^([^=]+)=(.*)$/s) ?? []
  if (name === undefined || value === undefined) throw new InvalidArgumentError('Write it as name=value.')
  return { ...earlier, [name]: value }
}
