import type { Redis } from 'ioredis'
import { SetupError } from '../../contract/findings.ts'

const CONNECT_PATIENCE = 2000

/**
 * Gives a client that is not yet connected. It keeps trying to connect, and queues nothing meanwhile: a command fails
 * at once while there is no connection, and otherwise after `patience` milliseconds.
 */
export async function redisClient(url: string, patience: number): Promise<Redis> {
  if (!/^(rediss?:\/\/|\/)/.test(url)) throw new SetupError('REDIS_URL must look like redis://host:6379.')
  const { Redis } = await import('ioredis')
  return new Redis(url, {
    lazyConnect: true,
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    commandTimeout: patience,
    connectTimeout: CONNECT_PATIENCE,
    socketTimeout: CONNECT_PATIENCE,
    retryStrategy: (attempt) => Math.min(attempt * 100, 1000),
  })
}
