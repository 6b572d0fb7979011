import { join } from 'node:path'
import { Command } from 'commander'
import { generateTypes } from '../../generate/handler-types.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { writeOrCheck } from '../generated-file.ts'
import { addHelpDetails } from '../help.ts'

type Flags = ContractFlags & { out: string; check?: boolean }

export const command: Command = withContractOptions(new Command('generate'))
  .description("generate TypeScript types for the contract's schemas and handlers")
  .argument('<contract>', 'the path of the OpenAPI or RAML contract')
  .requiredOption('--out <dir>', 'the folder to write index.ts to')
  .option('--check', 'only check that the generated types are up to date, and write nothing')
  .action(async (path: string, flags: Flags) => {
    writeOrCheck(join(flags.out, 'index.ts'), generateTypes(await openContract(path, flags)), flags.check)
  })

addHelpDetails(command, {
  example: 'specbound generate openapi.yaml --out generated/api',
  exitCodes: {
    0: 'The types were written, or are up to date.',
    1: 'With --check, the types are out of date.',
  },
  page: 'types.md',
})
