import { checkFakers } from '../faker/warnings.ts'
import { ContractError, type Finding } from '../findings.ts'
import { examineContract, type LoadOptions } from '../load.ts'
import { adviseOnAdoption } from './adoption.ts'
import { adviseOnDesign } from './design.ts'
import { checkExamples } from './examples.ts'
import { checkSchemas } from './schemas.ts'
import { checkSpecification } from './specification.ts'

/** All that is wrong with a contract, or could be better, in the order of its files and lines. */
export async function lintContract(path: string, options: LoadOptions = {}): Promise<Finding[]> {
  try {
    const { contract, reading, sources } = await examineContract(path, options)
    checkExamples(contract, reading)
    checkSchemas(contract, reading)
    checkFakers(reading)
    adviseOnDesign(contract, reading)
    adviseOnAdoption(contract, reading)
    const { dialect } = reading
    const invalid =
      dialect === 'raml'
        ? (await import('../raml/lint/lint.ts')).lintRaml(sources)
        : checkSpecification(dialect, sources)
    return inOrder([...sources.findings, ...invalid], contract.file)
  } catch (error) {
    if (error instanceof ContractError) return error.findings
    throw error
  }
}

function inOrder(findings: Finding[], entry: string): Finding[] {
  const fileOf = ({ position: { file } }: Finding): string => (file === entry ? '' : file)
  return findings.toSorted(
    (a, b) =>
      fileOf(a).localeCompare(fileOf(b), 'en') ||
      a.position.line - b.position.line ||
      a.position.column - b.position.column,
  )
}
