import type { Prisma } from '../../../../generated/prisma/client.ts'
import type { Settings } from '../start/settings.ts'
import type { WholeOrder } from './read-order.ts'

const WORDS = {
  en: {
    title: 'Receipt for order',
    seller: 'Seller',
    buyer: 'Buyer',
    total: 'Total',
    currency: 'Currency',
    paid: 'Paid by',
    refunded: 'Refunded on',
  },
  de: {
    title: 'Quittung für Bestellung',
    seller: 'Verkäufer',
    buyer: 'Käufer',
    total: 'Summe',
    currency: 'Währung',
    paid: 'Bezahlt per',
    refunded: 'Erstattet am',
  },
  fr: {
    title: 'Reçu de la commande',
    seller: 'Vendeur',
    buyer: 'Acheteur',
    total: 'Total',
    currency: 'Devise',
    paid: 'Payé par',
    refunded: 'Remboursé le',
  },
}

export function writeReceipt(
  { id, createdAt, address, items, total, payment, refunds }: WholeOrder,
  buyer: (string | null)[],
  { seller, currency }: Settings,
  language = 'en',
): string {
  const words = WORDS[language as keyof typeof WORDS]
  const numbers = new Intl.NumberFormat(language, { minimumFractionDigits: 2 })
  // Given text, it keeps every digit.
  const money = (amount: Prisma.Decimal): string => numbers.format(amount.toFixed(2) as `${number}`)
  const day = (date: Date): string => date.toLocaleDateString(language, { dateStyle: 'long', timeZone: 'UTC' })
  return [
    `${words.title} ${id}`,
    day(createdAt),
    '',
    words.seller,
    ...indented([seller.name, seller.address]),
    words.buyer,
    ...indented([...buyer, address]),
    '',
    ...items.map(({ quantity, name, unitPrice }) => `${quantity} × ${name}  ${money(unitPrice.times(quantity))}`),
    '',
    `${words.total}  ${money(total)}`,
    `${words.currency}  ${currency}`,
    `${words.paid} ${payment?.provider} (${payment?.reference})`,
    ...refunds.map((refund) => `${words.refunded} ${day(refund.createdAt)}  ${money(refund.amount)}`),
    '',
  ].join('\n')
}

/** Every line is indented, so that none of an address can pass for a line of the receipt. */
function indented(texts: (string | null)[]): string[] {
  const lines = texts.flatMap((text) => text?.split(/[\p{Cc}\p{Zl}\p{Zp}]+/u) ?? [])
  return lines.filter((line) => line.trim()).map((line) => `  ${line.trim()}`)
}
