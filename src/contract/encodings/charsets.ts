import { createRequire } from 'node:module'

type Iconv = typeof import('iconv-lite')
let loaded: Iconv | undefined

/** Node's own decoders lack the DOS code pages, and some releases read windows-1252 as Latin-1, with no euro sign. */
export function iconv(): Iconv {
  loaded ??= createRequire(import.meta.url)('iconv-lite') as Iconv
  return loaded
}

/** Takes the pieces of a text in order. Bytes that are not valid become U+FFFD. */
export interface Decoder {
  write(bytes: Buffer): string
  end(): string | undefined
}

/** A decoder for a name from the WHATWG Encoding standard or from Windows, such as `cp932`. */
export function decoderFor(name: string): Decoder | undefined {
  const standard = standardDecoder(name)
  // Text that is labelled Latin-1 or ASCII is Windows-1252 in practice, and the standard reads it so.
  const known = standard?.encoding === 'windows-1252' ? standard.encoding : name
  if (!/^(hex|base64|binary)$/i.test(known) && iconv().encodingExists(known)) return iconv().getDecoder(known)
  return standard && { write: (bytes) => standard.decode(bytes, { stream: true }), end: () => standard.decode() }
}

function standardDecoder(name: string): InstanceType<typeof TextDecoder> | undefined {
  try {
    return new TextDecoder(name)
  } catch {
    return undefined
  }
}
