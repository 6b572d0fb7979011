import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import express from 'express'
import { createApi } from 'specbound'
import type { Handlers } from '../../../generated/network/index.ts'
import { flowHandlers } from './flows.ts'
import { topologyHandlers } from './topology.ts'

export const CONTRACT = new URL('../../../spec/network/openapi.yaml', import.meta.url)

export interface Upstream {
  socket: string
  close(): Promise<void>
}

/** It authenticates nobody, so it listens on a Unix socket in a folder that only this user can enter. */
export async function startUpstream(address: string): Promise<Upstream> {
  const handlers: Handlers = { ...topologyHandlers(address), ...flowHandlers(address) }
  const api = await createApi({
    contract: CONTRACT,
    overlays: [new URL('../../../spec/network/upstream.yaml', import.meta.url)],
    handlers,
    endpoints: { docs: false, health: false, metrics: false },
  })
  const folder = mkdtempSync(join(tmpdir(), 'network-'))
  const remove = (): void => rmSync(folder, { recursive: true, force: true })
  process.on('exit', remove)
  const socket = join(folder, 'api.sock')
  const server = express().use(api.middleware).listen(socket)
  await once(server, 'listening')
  return {
    socket,
    async close() {
      await api.close()
      server.close().closeAllConnections()
      process.off('exit', remove)
      remove()
    },
  }
}
