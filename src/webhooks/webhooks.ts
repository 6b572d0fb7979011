import { START } from '../server/sender.ts'
import type { AddressPolicy } from './addresses.ts'
import { deliveriesOf, endpointsOf } from './management.ts'
import type { Outbox } from './outbox.ts'
import type { Write } from './queued.ts'
import { readWebhookSettings, type WebhookSettings } from './settings.ts'
import type { EventContent, WebhookOptions, Webhooks } from './types.ts'
import { AwaitWatch } from './unawaited.ts'

/** Makes the sender of a contract's webhooks and callbacks. `Events` is the generated `OutgoingEvents`. */
export function createWebhooks<Events = Record<string, EventContent>>(options: WebhookOptions = {}): Webhooks<Events> {
  return webhooksWith(readWebhookSettings(options)) as Webhooks<never>
}

/** The HTTP client and the rest of the delivery code load when an API starts with it. */
export function webhooksWith(settings: WebhookSettings): Webhooks {
  const { store, allow, onlyAllowed } = settings
  /** One for each API that runs with it. The newest takes the events, as after a reload. */
  const outboxes: Outbox[] = []
  /** A job that is still at work during a shutdown can store its events for the next process. */
  let stopped: Outbox | undefined
  const watch = new AwaitWatch(store, () => (outboxes.at(-1) ?? stopped)?.logger)
  let hasStarted = (): void => {}
  let loaded: Promise<AddressPolicy> | undefined
  const policy = (): Promise<AddressPolicy> => {
    loaded ??= import('./addresses.ts').then(({ AddressPolicy }) => new AddressPolicy(allow, onlyAllowed))
    return loaded
  }

  function current(): Outbox {
    const outbox = outboxes.at(-1) ?? stopped
    if (outbox) return outbox
    throw new Error(
      'No running API has these webhooks. Add them to the handler module, as `webhooks`. ' +
        'A job that starts before the API must first await `webhooks.started`.',
    )
  }

  return {
    started: new Promise((resolve) => {
      hasStarted = resolve
    }),
    send(name, event) {
      let write: Write
      try {
        // Now, so that it has the values and the transaction of this call.
        write = current().prepare(name, event ?? {})
      } catch (error) {
        return watch.lazy(name, () => {
          throw error
        })
      }
      return watch.lazy(name, () => write)
    },
    callbackUrl: (name, request, response) => current().callbackUrl(name, request, response),
    endpoints: endpointsOf(store, policy, () => outboxes.at(-1)?.webhookNames),
    deliveries: deliveriesOf(store, () => outboxes.at(-1)?.worker.wake()),
    async [START](contracts, runtime) {
      const { Outbox } = await import('./outbox.ts')
      const outbox = new Outbox(contracts, runtime, settings, await policy())
      outboxes.push(outbox)
      hasStarted()
      return {
        durable: store.durable,
        async stop() {
          await outbox.worker.stop()
          if (outboxes.length === 1) watch.reportAll()
          outboxes.splice(outboxes.indexOf(outbox), 1)
          if (store.durable) stopped = outbox
        },
      }
    },
  }
}
