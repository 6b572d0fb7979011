import type { Candidate, Claim, Delivery, Endpoint, WebhookStore } from '../webhooks/store.ts'
import type { Driver } from './driver.ts'
import { withMigrationLock } from './migrate.ts'
import type { AnyClient } from './transactions.ts'
import { createWebhookTables, hasWebhookTables, webhookTables } from './webhook-tables.ts'

const SWEEP_SIZE = 5000

// Rows come back as JSON text, which Prisma, pg and PGlite all read alike, whatever the session's time zone.
const ENDPOINT = `json_build_object('id', id, 'url', url, 'events', events, 'owner', owner, 'enabled', enabled,
  'createdAt', created_at)`
const DELIVERY = `json_build_object('id', d.id::text, 'eventId', event_id, 'event', event, 'endpointId', endpoint_id,
  'url', d.url, 'owner', d.owner, 'status', status, 'attempts', attempts, 'responseStatus', response_status,
  'error', error, 'createdAt', d.created_at, 'nextAttemptAt', due_at)`

type JsonRow = { json: string }

/**
 * A transactional outbox. Each of the worker's operations is one statement, and a claim is a time in the row, so no
 * connection or lock is held during a delivery, and a connection pooler makes no difference.
 */
export async function prismaWebhookStore(
  prisma: AnyClient,
  driver: Driver,
  { afterCommit, beforeCommit }: Pick<WebhookStore, 'afterCommit' | 'beforeCommit'>,
): Promise<WebhookStore> {
  const { query, schema } = driver
  if (!(await hasWebhookTables(query, schema))) {
    await withMigrationLock(driver, (locked) => createWebhookTables(locked, schema))
  }
  const { endpoints, deliveries } = webhookTables(schema)
  const run = (sql: string, ...values: unknown[]): Promise<number> => prisma.$executeRawUnsafe(sql, ...values)
  const insert = `INSERT INTO ${deliveries} (event_id, event, owner, method, query, headers, body, endpoint_id, receiver, url)
    SELECT $1::text, $2::text, $3::text, $4::text, $5::text, $6::text::jsonb, decode($7::text, 'base64'),`

  return {
    durable: true,
    afterCommit,
    beforeCommit,
    add(message) {
      // Still a Prisma query, since it may be part of a batch.
      if (!message) return run('SELECT WHERE false')
      const { eventId, event, owner, method, headers, body, url } = message
      const values = [
        eventId,
        event,
        owner,
        method,
        message.query,
        JSON.stringify(headers),
        Buffer.from(body).toString('base64'),
      ]
      if (url) return run(`${insert} NULL, $8::text, $9::text`, ...values, new URL(url).origin, url)
      const owned = `${insert} id, id, url FROM ${endpoints} WHERE owner ${owner === null ? 'IS NULL' : '= $3::text'}`
      if (message.endpointId !== undefined) return run(`${owned} AND id = $8::text`, ...values, message.endpointId)
      return run(
        `${owned} AND enabled AND (events = '[]' OR events @> to_jsonb($2::text)) ORDER BY position`,
        ...values,
      )
    },
    async addEndpoint({ id, url, events, owner, createdAt }, secret) {
      const sql = `INSERT INTO ${endpoints} (id, url, events, owner, enabled, secret, created_at)
        VALUES ($1, $2, $3::text::jsonb, $4, true, $5, $6::text::timestamptz)`
      await run(sql, id, url, JSON.stringify(events), owner, secret, createdAt.toISOString())
    },
    async endpoints({ id, owner }) {
      const [where, values] = conditions({ 'id = ?': id, 'owner = ?': owner })
      const sql = `SELECT ${ENDPOINT}::text AS json FROM ${endpoints} WHERE ${where} ORDER BY position`
      return (await prisma.$queryRawUnsafe<JsonRow[]>(sql, ...values)).map(parse<Endpoint>)
    },
    async updateEndpoint(id, { url = null, events, enabled = null }) {
      const sql = `UPDATE ${endpoints} SET url = coalesce($2::text, url), events = coalesce($3::text::jsonb, events),
        enabled = coalesce($4::boolean, enabled) WHERE id = $1`
      await run(sql, id, url, events ? JSON.stringify(events) : null, enabled)
    },
    async rotateSecret(id, secret, until) {
      const sql = `UPDATE ${endpoints} SET secret = $2, earlier_secrets = (
          SELECT coalesce(jsonb_agg(jsonb_set(old, '{until}', to_jsonb(ends)) ORDER BY place), '[]')
          FROM jsonb_array_elements(jsonb_build_object('secret', secret) || earlier_secrets) WITH ORDINALITY AS list (old, place),
            least((old->>'until')::numeric, $3::text::numeric) AS ends
          WHERE ends > $4::text::numeric)
        WHERE id = $1`
      await run(sql, id, secret, String(until), String(Date.now()))
    },
    async deleteEndpoint(id) {
      const sql = `WITH gone AS (DELETE FROM ${deliveries} WHERE endpoint_id = $1) DELETE FROM ${endpoints} WHERE id = $1`
      return (await run(sql, id)) > 0
    },
    async deliveries({ id, status, event, endpointId, owner, cursor, limit }) {
      const [where, values] = conditions({
        'id = ?::bigint': id,
        'id < ?::bigint': cursor,
        'status = ?': status,
        'event = ?': event,
        'endpoint_id = ?': endpointId,
        'owner = ?': owner,
      })
      const sql = `SELECT ${DELIVERY}::text AS json FROM ${deliveries} d WHERE ${where} ORDER BY id DESC LIMIT ${limit}`
      return (await prisma.$queryRawUnsafe<JsonRow[]>(sql, ...values)).map(parse<Delivery>)
    },
    async resend(id) {
      const sql = `UPDATE ${deliveries} SET status = 'pending', attempts = 0, due_at = clock_timestamp(), ended_at = NULL
        WHERE id = $1::text::bigint AND status <> 'pending'`
      await run(sql, id)
    },

    // It steps from receiver to receiver in the index, so one receiver's backlog costs the others nothing.
    due: (busy, each, limit) =>
      query<Candidate>(
        `WITH RECURSIVE receivers (name) AS (
          SELECT min(receiver) FROM ${deliveries} WHERE status = 'pending'
          UNION ALL
          SELECT (SELECT min(receiver) FROM ${deliveries} WHERE status = 'pending' AND receiver > name)
          FROM receivers WHERE name IS NOT NULL)
        SELECT id::text, name AS receiver, target FROM receivers, LATERAL (
          SELECT id, due_at, coalesce(endpoint_id, url) AS target FROM ${deliveries}
          WHERE status = 'pending' AND receiver = name AND due_at <= now() AND coalesce(endpoint_id, url) <> ALL ($1::text[])
          ORDER BY due_at LIMIT $2) AS first
        WHERE name <> ALL ($1::text[])
        ORDER BY row_number() OVER (PARTITION BY name ORDER BY due_at), due_at LIMIT $3`,
        [busy, each, limit],
      ),
    async claim(ids, lease) {
      const rows = await query<JsonRow & { body: Uint8Array }>(
        `WITH locked AS MATERIALIZED (
          SELECT id FROM ${deliveries} WHERE id = ANY ($1::text[]::bigint[]) AND status = 'pending' AND due_at <= now()
          FOR UPDATE SKIP LOCKED),
        d AS (
          UPDATE ${deliveries} own SET attempts = attempts + 1, due_at = clock_timestamp() + make_interval(secs => $2),
            url = coalesce((SELECT url FROM ${endpoints} WHERE id = endpoint_id), url)
          FROM locked WHERE own.id = locked.id RETURNING own.*)
        SELECT body, json_build_object(
          'delivery', ${DELIVERY},
          'request', json_build_object('method', method, 'query', query, 'headers', headers),
          'endpoint', CASE WHEN endpoint_id IS NOT NULL THEN json_build_object('enabled', coalesce(enabled, false),
            'secrets', json_build_object('current', secret, 'earlier', earlier_secrets)) END)::text AS json
        FROM d LEFT JOIN ${endpoints} e ON e.id = endpoint_id ORDER BY d.id`,
        [ids, lease],
      )
      return rows.map((row) => {
        const { delivery, request, endpoint } = parse<Claim>(row)
        return { delivery, request: { ...request, body: row.body }, endpoint: endpoint ?? undefined }
      })
    },
    async settle(claimed, { status, attempts, responseStatus, error, delay }) {
      await query(
        `UPDATE ${deliveries} SET status = $3, attempts = $4, response_status = $5, error = $6,
          due_at = CASE WHEN $3 = 'pending' THEN clock_timestamp() + make_interval(secs => $7) END,
          ended_at = CASE WHEN $3 <> 'pending' THEN clock_timestamp() END
        WHERE id = $1::text::bigint AND status = 'pending' AND (attempts = $2 OR $3 = 'delivered')`,
        [claimed.id, claimed.attempts, status, attempts, responseStatus, error, delay],
      )
    },
    async disableEndpoint(id, url) {
      await query(`UPDATE ${endpoints} SET enabled = false WHERE id = $1 AND url = $2`, [id, url])
    },
    async sweep(retention) {
      const sql = `DELETE FROM ${deliveries} WHERE id IN (SELECT id FROM ${deliveries}
        WHERE ended_at < now() - make_interval(secs => $1) LIMIT ${SWEEP_SIZE} FOR UPDATE SKIP LOCKED) RETURNING 1`
      while ((await query(sql, [retention])).length >= SWEEP_SIZE);
    },
    async countPending() {
      const [row] = await query(`SELECT count(*)::integer AS count FROM ${deliveries} WHERE status = 'pending'`)
      return Number(row?.count)
    },
  }
}

/** A WHERE clause of those conditions that have a value, and the values. */
function conditions(all: Record<string, string | undefined>): [string, unknown[]] {
  const given = Object.entries(all).filter(([, value]) => value !== undefined)
  const tests = given.map(([test], index) => test.replace('?', () => `$${index + 1}::text`))
  return [tests.join(' AND ') || 'true', given.map(([, value]) => value)]
}

function parse<Row>({ json }: JsonRow): Row {
  return JSON.parse(json, (key, value) =>
    (key === 'createdAt' || key === 'nextAttemptAt') && value ? new Date(value) : value,
  )
}
