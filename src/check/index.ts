import { loadContract } from '../contract/load.ts'
import { junitReport } from './output/junit.ts'
import { textReport } from './output/text.ts'
import type { CheckReport } from './report.ts'
import type { RunOptions } from './settings.ts'
import { runSuite } from './suite.ts'

export type { CheckFinding, CheckReport } from './report.ts'

/** The options of `check`. */
export interface CheckOptions extends RunOptions {
  /** The path of the contract's main file. */
  contract: string
  /** Fetches the contract's references to http and https addresses, which are otherwise refused. */
  allowRemoteRefs?: boolean
  /** The paths of OpenAPI Overlay files, which are applied to the contract in order. */
  overlays?: readonly (string | URL)[]
}

/**
 * Runs contract tests against a running server. Test failures are in the report. It rejects only if it cannot run,
 * because of invalid options, an unreadable contract or an unreachable server.
 */
export async function check({ contract, allowRemoteRefs, overlays, ...options }: CheckOptions): Promise<CheckReport> {
  return runSuite(await loadContract(contract, { allowRemoteRefs, overlays }), options)
}

/** Formats a report as the text that `specbound check` prints, or as JUnit XML. */
export function formatReport(report: CheckReport, format: 'text' | 'junit' = 'text'): string {
  return format === 'junit' ? junitReport(report) : textReport(report)
}
