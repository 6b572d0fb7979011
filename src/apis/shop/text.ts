/** The same for texts that differ only in letter case, such as `Straße` and `STRASSE`. */
export function keyOf(text: string): string {
  return text.normalize('NFKC').trim().toUpperCase().toLowerCase()
}
