import type { MessageHeaders } from './message.ts'

/** They describe one connection, and so stop at a proxy (RFC 9110, 7.6.1). */
export const HOP_BY_HOP: ReadonlySet<string> = new Set([
  'connection',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authentication-info',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
])

/** The message has been framed by these already, whatever `Connection` says. */
const FRAMING = ['content-length', 'transfer-encoding', 'host', 'connection']

/** Removes the headers that `Connection` names. */
export function dropConnectionOptions(headers: MessageHeaders): void {
  const { connection } = headers
  if (connection === undefined || connection === 'keep-alive' || connection === 'close') return
  for (const option of String(connection).split(',')) {
    const name = option.trim().toLowerCase()
    if (!FRAMING.includes(name)) delete headers[name]
  }
}

/** A copy of a response's headers, with only those that are meant for the client. */
export function endToEnd(headers: MessageHeaders): MessageHeaders {
  dropConnectionOptions(headers)
  const kept: MessageHeaders = {}
  for (const name in headers) if (!HOP_BY_HOP.has(name) && name !== '__proto__') kept[name] = headers[name]
  return kept
}
