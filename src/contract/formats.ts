// What `x-formats` can add to a JSON body. A format is a row here, and a codec in `media/codecs.ts`.

interface FormatFacts {
  /** The media types that it adds. */
  types: string[]
  /** Other media types that a contract may declare it as. */
  aliases?: RegExp
  /** A body that is declared as one of its types stays text or a file, unless `x-formats` names the format. */
  optIn?: boolean
  /** It holds any value that JSON can, laid out by the same schema. So requests may use it too. */
  mirrorsJson?: boolean
  /** Its `Content-Type` names a charset, though it is not `text/*`. */
  namesCharset?: boolean
}

const TABLE = {
  hal: { types: ['application/hal+json', 'application/prs.hal-forms+json'] },
  xml: {
    types: ['application/xml'],
    aliases: /^(application|text)\/(.+\+)?xml$/,
    mirrorsJson: true,
    namesCharset: true,
  },
  yaml: {
    types: ['application/yaml'],
    aliases: /^(application|text)\/(x-|.+\+)?yaml$/,
    mirrorsJson: true,
    optIn: true,
  },
  csv: { types: ['text/csv'] },
  html: { types: ['text/html'] },
} satisfies Record<string, FormatFacts>

const NO_FACTS: FormatFacts = { types: [] }

export type Format = keyof typeof TABLE
export const FORMATS = Object.keys(TABLE) as Format[]

export function isFormat(name: string): name is Format {
  return Object.hasOwn(TABLE, name)
}

/** A name that is not a format, such as the kind `json`, has no facts. */
export function factsOf(name: string): FormatFacts {
  return isFormat(name) ? TABLE[name] : NO_FACTS
}

export function formatOf(type: string): Format | undefined {
  return FORMATS.find((format) => factsOf(format).types.includes(type) || factsOf(format).aliases?.test(type))
}
