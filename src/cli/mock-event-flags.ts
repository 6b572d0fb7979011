import type { Command } from 'commander'
import { collect } from './flags.ts'

export function withMockEventOptions(command: Command): Command {
  return command
    .option(
      '--webhook-allow <target>',
      'let the mock send webhooks and callbacks to loopback, a subnet, a host or an origin; repeatable',
      collect,
    )
    .option('--webhook-secret <secret>', "the whsec_ secret that signs the mock's webhooks and callbacks")
}
