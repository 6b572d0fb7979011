import type { ImportChange, ImportResult } from '../../../../../generated/shop/index.ts'

const MOST_CHANGES = 1000
const MOST_WARNINGS = 100

/** What an import tells its user, in bounded lists. */
export class ImportReport {
  readonly #dryRun: boolean
  readonly #sheet: { encoding: string; ignoredColumns: string[] }
  readonly #warnings: string[]
  readonly #changes: ImportChange.Reply[] = []
  #changeCount = 0
  #warningCount = 0

  constructor(sheet: { encoding: string; ignoredColumns: string[]; warnings: string[] }, dryRun: boolean) {
    this.#dryRun = dryRun
    this.#sheet = { encoding: sheet.encoding, ignoredColumns: sheet.ignoredColumns }
    this.#warnings = [...sheet.warnings]
  }

  change(change: ImportChange.Reply): void {
    if (this.#dryRun && ++this.#changeCount <= MOST_CHANGES) this.#changes.push(change)
  }

  warnOfRow(row: number, column: string | undefined, detail: string): void {
    if (++this.#warningCount <= MOST_WARNINGS)
      this.#warnings.push(`Row ${row}${column ? `, ${column}` : ''}: ${detail}.`)
  }

  /** It is said once, however often this is called. */
  warnOfFile(warning: string): void {
    if (!this.#warnings.includes(warning)) this.#warnings.unshift(warning)
  }

  result(counts: { rows: number; created: number; updated: number }): ImportResult.Reply {
    const { rows, created, updated } = counts
    const more = this.#warningCount - MOST_WARNINGS
    return {
      dryRun: this.#dryRun,
      created,
      updated,
      unchanged: rows - created - updated,
      ...this.#sheet,
      warnings: more > 0 ? [...this.#warnings, `There are ${more} more warnings.`] : this.#warnings,
      ...(this.#dryRun && { changes: this.#changes, omittedChanges: this.#changeCount - this.#changes.length }),
    }
  }
}

/** A value, short enough for a message. */
export function quoted(value: string | number | null): string {
  if (typeof value !== 'string') return String(value ?? 'nothing')
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value)
}
