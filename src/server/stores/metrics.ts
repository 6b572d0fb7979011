/** Upper bounds, in seconds. */
const BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, Infinity]

/** The figures of one operation. It is looked up once, where a metrics library would hash its labels for each request. */
export class Tally {
  readonly byStatus = new Map<number, number>()
  readonly byBucket = BUCKETS.map(() => 0)
  seconds = 0

  record(status: number, seconds: number): void {
    this.byStatus.set(status, (this.byStatus.get(status) ?? 0) + 1)
    let bucket = 0
    while (seconds > (BUCKETS[bucket] as number)) bucket++
    this.byBucket[bucket] = (this.byBucket[bucket] as number) + 1
    this.seconds += seconds
  }
}

/** Request metrics in Prometheus' text format. Labels come from the contract alone, so their number is bounded. */
export class Metrics {
  readonly #tallies = new Map<string, Tally>()
  readonly #counters = new Map<string, { help: string; counts: Map<string, number> }>()
  /** For requests that reach no operation. */
  readonly unmatched = this.tally('', '')
  /** Each renders the metrics of something other than requests. */
  readonly others: (() => string)[] = []

  tally(version: string, operation: string): Tally {
    const labels = `operation="${escapeLabel(operation)}",version="${escapeLabel(version)}"`
    const tally = this.#tallies.get(labels) ?? new Tally()
    this.#tallies.set(labels, tally)
    return tally
  }

  /** Declares a counter, and gives the function that adds one to it. */
  counter(name: string, help: string): (labels: Record<string, string | number>) => void {
    const { counts } = this.#counters.get(name) ?? { counts: new Map<string, number>() }
    this.#counters.set(name, { help, counts })
    return (labels) => {
      const key = Object.entries(labels)
        .map(([label, value]) => `${label}="${escapeLabel(String(value))}"`)
        .join()
      counts.set(key, (counts.get(key) ?? 0) + 1)
    }
  }

  render(): string {
    const counts = ['# HELP http_requests_total Requests that got a response.', '# TYPE http_requests_total counter']
    const name = 'http_request_duration_seconds'
    const times = [`# HELP ${name} Time from a request's headers to its response.`, `# TYPE ${name} histogram`]
    for (const [labels, { byStatus, byBucket, seconds }] of this.#tallies) {
      if (byStatus.size === 0) continue
      for (const [status, count] of byStatus) counts.push(`http_requests_total{${labels},status="${status}"} ${count}`)
      let total = 0
      for (const [index, bound] of BUCKETS.entries()) {
        total += byBucket[index] as number
        times.push(`${name}_bucket{${labels},le="${bound === Infinity ? '+Inf' : bound}"} ${total}`)
      }
      times.push(`${name}_sum{${labels}} ${seconds}`, `${name}_count{${labels}} ${total}`)
    }
    const others = [...this.#counters].flatMap(([counter, { help, counts }]) => [
      `# HELP ${counter} ${help}`,
      `# TYPE ${counter} counter`,
      ...[...counts].map(([labels, count]) => `${counter}{${labels}} ${count}`),
    ])
    return `${[...counts, ...times, ...others].join('\n')}\n${this.others.map((render) => render()).join('')}`
  }
}

export function escapeLabel(value: string): string {
  return value.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')
}
