import { escapeLabel } from '../../server/stores/metrics.ts'

const NAME = 'gateway_cache_requests_total'
const NONE = { hit: 0, miss: 0, stale: 0, collapsed: 0, revalidated: 0, bypass: 0 }

/** Counts a read, by what the cache did. */
export type Count = (result: keyof typeof NONE) => void

/** An operation's figures are looked up once, so that a hit makes no labels. */
export class Counts {
  readonly #byOperation = new Map<string, typeof NONE>()

  of(operation: string): Count {
    const counts = { ...NONE }
    this.#byOperation.set(escapeLabel(operation), counts)
    return (result) => void counts[result]++
  }

  /** In Prometheus' text format. */
  render(): string {
    const lines = [...this.#byOperation].flatMap(([operation, counts]) =>
      Object.entries(counts).map(
        ([result, count]) => `${NAME}{operation="${operation}",result="${result}"} ${count}\n`,
      ),
    )
    return `# HELP ${NAME} Reads, by what the cache did.\n# TYPE ${NAME} counter\n${lines.join('')}`
  }
}
