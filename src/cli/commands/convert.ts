import { Command } from 'commander'
import { writeContract } from '../../contract/publish/write.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { addHelpDetails } from '../help.ts'
import { print } from '../standard-output.ts'

export const command: Command = withContractOptions(new Command('convert'))
  .description('convert a contract to a single OpenAPI 3 document, and print it')
  .argument('<contract>', 'the path of the OpenAPI or RAML contract')
  .option('--json', 'print JSON instead of YAML')
  .action(async (path: string, flags: ContractFlags & { json?: boolean }) => {
    print(writeContract(await openContract(path, flags), flags.json ? 'json' : 'yaml'))
  })

addHelpDetails(command, {
  example: 'specbound convert api.raml > openapi.yaml',
  exitCodes: {
    0: 'The document was printed.',
  },
  page: 'contracts.md',
})
