import { type Command, Option } from 'commander'
import { describeFinding } from '../contract/findings.ts'
import { loadContract } from '../contract/load.ts'
import type { Contract } from '../contract/model.ts'
import { collect } from './flags.ts'

const SHOWN_OF_A_KIND = 10

/** The flags that `withContractOptions` adds. They can be given as `LoadOptions`. */
export type ContractFlags = { allowRemoteRefs?: boolean; overlays?: string[] }

/** Adds the flags that every command which reads a contract shares. */
export function withContractOptions(command: Command): Command {
  const overlay = new Option('--overlay <file>', 'an OpenAPI Overlay file to apply to the contract (repeatable)')
  overlay.argParser(collect).attributeName = () => 'overlays'
  return command
    .addOption(overlay)
    .option('--allow-remote-refs', 'allow the contract to load references from http and https URLs')
}

/** Reads a contract for a command, and prints its warnings on standard error. */
export async function openContract(path: string, { allowRemoteRefs, overlays }: ContractFlags): Promise<Contract> {
  const contract = await loadContract(path, { allowRemoteRefs, overlays })
  const counts = new Map<string, number>()
  const shown = contract.warnings.filter(({ code }) => {
    counts.set(code, (counts.get(code) ?? 0) + 1)
    return (counts.get(code) as number) <= SHOWN_OF_A_KIND
  })
  for (const warning of shown) console.error(describeFinding(warning))
  const more = contract.warnings.length - shown.length
  if (more > 0) console.error(`There are ${more} more warnings of these kinds. \`specbound lint\` lists them all.`)
  return contract
}
