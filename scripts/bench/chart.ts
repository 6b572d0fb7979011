import { FASTIFY, OURS } from './stacks.ts'
import type { Rates } from './throughput.ts'

const WIDTH = 760
const LEFT = 220
const LONGEST_BAR = 470
const ROW = 22
const HEADING = 38

/** A bar for each stack under each load, as SVG. It has a background of its own, so it reads on a dark page too. */
export function chart(all: Rates[]): string {
  const results = all.filter(({ baseline }) => baseline === FASTIFY.name)
  const scale = LONGEST_BAR / Math.max(...results.flatMap(({ shares }) => [...shares.values()]))
  const parts = [
    '<text x="16" y="28" font-size="16" font-weight="600">Requests a second, as a share of Fastify\'s</text>',
  ]
  let y = 36
  for (const { title, shares } of results) {
    y += HEADING
    parts.push(`<text x="16" y="${y - 10}" font-weight="600">${title}</text>`)
    const top = y
    for (const [name, share] of shares) {
      const width = Math.max(1, Math.round(share * scale))
      parts.push(
        `<text x="${LEFT - 10}" y="${y + 13}" text-anchor="end">${name}</text>`,
        `<rect x="${LEFT}" y="${y}" width="${width}" height="${ROW - 5}" rx="2" fill="${name.startsWith(OURS.name) ? '#1f6feb' : '#b6bec8'}"/>`,
        `<text x="${LEFT + width + 6}" y="${y + 13}">${share.toFixed(2)}</text>`,
      )
      y += ROW
    }
    parts.push(`<path d="M${LEFT} ${top - 3}V${y - 2}" stroke="#57606a"/>`)
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + 16}" width="${WIDTH}" role="img" font-family="system-ui, sans-serif" font-size="13" fill="#1f2328">`,
    '<title>Throughput beside Fastify, Hono, Express and openapi-backend</title>',
    '<rect width="100%" height="100%" rx="6" fill="#fff"/>',
    ...parts,
    '</svg>\n',
  ].join('\n')
}
