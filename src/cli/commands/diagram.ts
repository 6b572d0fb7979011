import { Command } from 'commander'
import { SetupError, suggest } from '../../contract/findings.ts'
import { diagramOf } from '../../generate/diagram.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { collect } from '../flags.ts'
import { addHelpDetails } from '../help.ts'
import { print } from '../standard-output.ts'

type Flags = ContractFlags & { tag?: string[] }

export const command: Command = withContractOptions(new Command('diagram'))
  .description("print the contract's links as a Mermaid state diagram")
  .argument('<contract>', 'the path of the OpenAPI or RAML contract')
  .option('--tag <name>', 'include only the operations with this tag (repeatable)', collect)
  .action(async (path: string, flags: Flags) => {
    const contract = await openContract(path, flags)
    const known = [...new Set(contract.operations.flatMap(({ tags }) => tags))]
    const unknown = flags.tag?.find((tag) => !known.includes(tag))
    if (unknown !== undefined)
      throw new SetupError(
        `No operation has the tag "${unknown}". ${suggest(unknown, known)}The tags are: ${known.join(', ') || 'none'}.`,
      )
    if (!contract.operations.some(({ responses }) => responses.some(({ links }) => links.length > 0)))
      console.error('The contract has no `links`, so the diagram shows little more than its operations.')
    print(diagramOf(contract, flags.tag))
  })

addHelpDetails(command, {
  example: 'specbound diagram openapi.yaml --tag orders',
  exitCodes: {
    0: 'The diagram was printed.',
  },
  page: 'browsing.md',
})
