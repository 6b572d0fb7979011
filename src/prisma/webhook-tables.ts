import { ownSchemaOf, type Query } from './driver.ts'

export interface WebhookTables {
  endpoints: string
  deliveries: string
}

/** Makes the tables if they are missing. They are beside the idempotency table, outside the models' schema. */
export async function createWebhookTables(query: Query, modelSchema: string): Promise<void> {
  if (await hasWebhookTables(query, modelSchema)) return
  const { endpoints, deliveries } = webhookTables(modelSchema)
  // A delivery has no foreign key: an endpoint that is deleted meanwhile would fail the transaction of a handler.
  await query(`CREATE TABLE ${endpoints} (
      id text PRIMARY KEY, position bigint GENERATED ALWAYS AS IDENTITY, url text NOT NULL, events jsonb NOT NULL,
      owner text, enabled boolean NOT NULL, secret text NOT NULL, earlier_secrets jsonb NOT NULL DEFAULT '[]',
      created_at timestamptz NOT NULL);
    CREATE INDEX ON ${endpoints} (owner);
    CREATE TABLE ${deliveries} (
      id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, event_id text NOT NULL, event text NOT NULL, owner text,
      endpoint_id text, receiver text NOT NULL, url text NOT NULL,
      method text NOT NULL, query text NOT NULL, headers jsonb NOT NULL, body bytea NOT NULL,
      status text NOT NULL DEFAULT 'pending', attempts integer NOT NULL DEFAULT 0, response_status integer, error text,
      created_at timestamptz NOT NULL DEFAULT clock_timestamp(), due_at timestamptz DEFAULT clock_timestamp(),
      ended_at timestamptz);
    CREATE INDEX ON ${deliveries} (receiver, due_at) WHERE status = 'pending';
    CREATE INDEX ON ${deliveries} (id) WHERE status = 'failed';
    CREATE INDEX ON ${deliveries} (endpoint_id, id);
    CREATE INDEX ON ${deliveries} (owner, id) WHERE owner IS NOT NULL;
    CREATE INDEX ON ${deliveries} (ended_at) WHERE ended_at IS NOT NULL`)
}

export async function hasWebhookTables(query: Query, modelSchema: string): Promise<boolean> {
  const [found] = await query('SELECT to_regclass($1) AS table', [webhookTables(modelSchema).deliveries])
  return Boolean(found?.table)
}

export function webhookTables(modelSchema: string): WebhookTables {
  const schema = ownSchemaOf(modelSchema)
  return { endpoints: `${schema}.webhook_endpoints`, deliveries: `${schema}.webhook_deliveries` }
}
