import { Command } from 'commander'
import { writeContract } from '../../contract/publish/write.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { print } from '../standard-output.ts'

export const command: Command = withContractOptions(new Command('convert'))
  .description('print a contract as one OpenAPI 3 document')
  .argument('<contract>', "the contract's main file")
  .option('--json', 'print JSON instead of YAML')
  .action(async (path: string, flags: ContractFlags & { json?: boolean }) => {
    print(writeContract(await openContract(path, flags), flags.json ? 'json' : 'yaml'))
  })
