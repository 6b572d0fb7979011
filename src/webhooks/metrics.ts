import { escapeLabel } from '../server/stores/metrics.ts'
import type { Delivery } from './store.ts'

/** In Prometheus' text format. Labels come from the contract alone, so their number is bounded. */
export class WebhookMetrics {
  pending = 0
  readonly #attempts = new Map<string, number>()

  record(event: string, status: Delivery['status']): void {
    const labels = `event="${escapeLabel(event)}",outcome="${status === 'pending' ? 'retry' : status}"`
    this.#attempts.set(labels, (this.#attempts.get(labels) ?? 0) + 1)
  }

  /** Several senders of one server are added up, since a series may appear only once. */
  static render(all: readonly WebhookMetrics[]): string {
    const attempts = new Map<string, number>()
    for (const [labels, count] of all.flatMap((each) => [...each.#attempts])) {
      attempts.set(labels, (attempts.get(labels) ?? 0) + count)
    }
    return [
      '# HELP webhook_attempts_total Attempts to deliver a webhook or a callback.',
      '# TYPE webhook_attempts_total counter',
      ...[...attempts].map(([labels, count]) => `webhook_attempts_total{${labels}} ${count}`),
      '# HELP webhook_pending_deliveries Deliveries that wait in the store, counted once a minute.',
      '# TYPE webhook_pending_deliveries gauge',
      `webhook_pending_deliveries ${Math.max(...all.map(({ pending }) => pending))}\n`,
    ].join('\n')
  }
}
