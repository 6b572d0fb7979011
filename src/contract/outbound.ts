import type { OutboundCall, Parameter } from './model.ts'

/** The headers of Standard Webhooks. A contract may declare them, and the server always sends them. */
const SIGNATURE_HEADERS = ['webhook-id', 'webhook-timestamp', 'webhook-signature']

/** The parameters of a webhook or a callback that its sender gives. */
export function eventParameters({ operation }: OutboundCall): Parameter[] {
  return operation.parameters.filter(
    ({ name, in: location }) => location !== 'header' || !SIGNATURE_HEADERS.includes(name),
  )
}
