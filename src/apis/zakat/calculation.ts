import { Prisma } from '../../../generated/examples-prisma/client.ts'

/**
 * 2.5% at or above the threshold, rounded once, with half a cent going up.
 * A Decimal computes with 20 digits, and the largest amount in the contract needs 19.
 */
export function zakatOn(wealth: Prisma.Decimal, threshold: Prisma.Decimal): string {
  return wealth.gte(threshold) ? wealth.times('0.025').toFixed(2, Prisma.Decimal.ROUND_HALF_UP) : '0.00'
}
