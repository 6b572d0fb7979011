import { type Finding, suggest } from '../findings.ts'
import { nodesOf } from '../lint/nodes.ts'
import { examineContract, type LoadOptions } from '../load.ts'
import type { Contract } from '../model.ts'
import type { Reading } from '../read/reading.ts'
import { fakerCall, fakerName, fakerNames } from './call.ts'

/** Finds each `x-faker` that the mock cannot follow. */
export function checkFakers({ document, report }: Reading): void {
  for (const { node, kind } of nodesOf(document)) {
    const rule = kind === 'schema' ? node['x-faker'] : undefined
    if (rule === undefined) continue
    const [name, found] = [fakerName(rule), fakerCall(rule)]
    const warn = (what: string, remedy: string): void =>
      report.warn('bad-faker', [node, 'x-faker'], `The mock ignores this \`x-faker\`: ${what}`, remedy)
    if (!found) warn(`Faker has no "${name}".`, `${suggest(name, fakerNames())}Name a method like person.firstName.`)
    try {
      // A large number may be a count, which would take long to make.
      if (!/\d{4}|\de/.test(JSON.stringify(rule).replace(/"[^"]*"/g, ''))) found?.call()
    } catch (error) {
      warn(`${name} fails with "${(error as Error).message.split('\n')[0]}".`, 'Correct its arguments.')
    }
  }
}

/** The same for a loaded contract. One that uses `x-faker` is read again, since the model keeps no positions. */
export async function fakerWarnings(contract: Contract, options: LoadOptions): Promise<Finding[]> {
  if (!JSON.stringify(contract.document).includes('"x-faker"')) return []
  const { reading } = await examineContract(contract.file, options)
  checkFakers(reading)
  return reading.report.findings.filter(({ code }) => code === 'bad-faker')
}
