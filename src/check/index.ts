import { loadContract } from '../contract/load.ts'
import { junitReport } from './output/junit.ts'
import { textReport } from './output/text.ts'
import type { CheckReport } from './report.ts'
import type { RunOptions } from './settings.ts'
import { runSuite } from './suite.ts'

export type { CheckFinding, CheckReport } from './report.ts'

export interface CheckOptions extends RunOptions {
  /** The path of the contract's main file. */
  contract: string
  /** Fetches the contract's references to http and https addresses, which are otherwise refused. */
  allowRemoteRefs?: boolean
  /** The paths of OpenAPI Overlay files, which are applied to the contract in order. */
  overlays?: readonly (string | URL)[]
}

/**
 * Tests a running server against its contract. Faults are in the report; it rejects only when it cannot run: for bad
 * options, a contract that cannot be read, or a server that cannot be reached.
 */
export async function check({ contract, allowRemoteRefs, overlays, ...options }: CheckOptions): Promise<CheckReport> {
  return runSuite(await loadContract(contract, { allowRemoteRefs, overlays }), options)
}

/** A report as the command prints it, or as JUnit XML. */
export function formatReport(report: CheckReport, format: 'text' | 'junit' = 'text'): string {
  return format === 'junit' ? junitReport(report) : textReport(report)
}
