import type { Command } from 'commander'
import { collect } from './flags.ts'

export function withMockEventOptions(command: Command): Command {
  return command
    .option(
      '--webhook-allow <target>',
      'where the mock may send webhooks and callbacks: loopback, private, a subnet, a host or an origin (repeatable)',
      collect,
    )
    .option(
      '--webhook-secret <secret>',
      "the secret, starting with whsec_, that signs the mock's webhooks and callbacks (default: a fixed, public secret)",
    )
}
