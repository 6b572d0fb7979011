export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b)
  const at = (index: number): number => sorted[index] as number
  return (at(Math.floor((sorted.length - 1) / 2)) + at(Math.ceil((sorted.length - 1) / 2))) / 2
}

/** Half the distance from the least to the greatest, as a share of the median: "±3%". */
export function spread(values: number[]): string {
  return `±${Math.round((50 * (Math.max(...values) - Math.min(...values))) / median(values))}%`
}

/** The median, and then the least and the greatest: "0.93 (0.88 to 0.97)". */
export function withRange(values: number[], format: (value: number) => string): string {
  return `${format(median(values))} (${format(Math.min(...values))} to ${format(Math.max(...values))})`
}

export function whole(value: number): string {
  return Math.round(value).toLocaleString('en')
}

/** A Markdown table. */
export function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')
}

/** The list started at another place each round, so that no entry always runs first. */
export function rotated<Entry>(entries: Entry[], round: number): Entry[] {
  const start = round % entries.length
  return [...entries.slice(start), ...entries.slice(0, start)]
}
