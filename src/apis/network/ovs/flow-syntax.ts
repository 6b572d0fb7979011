// Translates between the contract's flows and the text of ovs-ofctl(8), ovs-fields(7) and ovs-actions(7).
import type { Action, Flow, Match, NewFlow, NewMatch } from '../../../../generated/network/index.ts'

/** A flow as Open vSwitch prints it. Its `selector` is the table, priority and match, which identify it. */
export type PrintedFlow = Omit<Flow, 'id' | 'switch'> & { selector: string }

const DEFAULT_PRIORITY = 32768
const LOCAL_PORT = 65534
const NUMBER = /^\d+$/
const MAC = /^[0-9a-f]{2}(:[0-9a-f]{2}){5}$/i
const IP_RANGE = /^\d+(\.\d+){3}(\/\d+)?$/

/** A value of any other form, such as one with a mask, is never written, and is read as `other`. */
const FIELDS: [field: keyof NewMatch, names: string[], form: RegExp][] = [
  ['inPort', ['in_port'], NUMBER],
  ['sourceMac', ['dl_src'], MAC],
  ['destinationMac', ['dl_dst'], MAC],
  ['vlan', ['dl_vlan'], NUMBER],
  ['sourceIp', ['nw_src', 'arp_spa'], IP_RANGE],
  ['destinationIp', ['nw_dst', 'arp_tpa'], IP_RANGE],
  ['sourcePort', ['tp_src'], NUMBER],
  ['destinationPort', ['tp_dst'], NUMBER],
]
const PROTOCOLS = { arp: 'arp', ipv4: 'ip', icmp: 'icmp', tcp: 'tcp', udp: 'udp' }
const PLAIN_ACTIONS = { drop: 'drop', normal: 'NORMAL', flood: 'FLOOD', controller: 'CONTROLLER:65535' }
/** What is printed beside the match, and is no part of it. */
const NOT_MATCH =
  /^(cookie|duration|table|n_\w+|(idle|hard)_\w+|importance|priority)=|^(send_flow_rem|check_overlap|reset_counts|no_\w+_counts)$/

export function writeFlow({ table, priority, match, actions, idleTimeout, hardTimeout }: NewFlow.Received): string {
  const numbers = Object.entries({ table, priority, idle_timeout: idleTimeout ?? 0, hard_timeout: hardTimeout ?? 0 })
  const fields = FIELDS.filter(([field]) => match[field] !== undefined)
  return [
    ...numbers.map(([name, value]) => `${name}=${checked(value, NUMBER)}`),
    ...(match.protocol ? [PROTOCOLS[match.protocol]] : []),
    ...fields.map(([field, [name], form]) => `${name}=${checked(match[field], form)}`),
    `actions=${actions.map(writeAction).join(',')}`,
  ].join(',')
}

function writeAction(action: Action): string {
  if (action.type === 'output') return `output:${checked(action.port, NUMBER)}`
  if (action.type === 'gotoTable') return `goto_table:${checked(action.table, NUMBER)}`
  return PLAIN_ACTIONS[action.type]
}

/** The contract refuses these already. This keeps a looser contract from letting a value become syntax. */
function checked(value: unknown, form: RegExp): string {
  if (!form.test(String(value))) throw new Error(`${JSON.stringify(value)} cannot be written in a flow.`)
  return String(value)
}

/** Reads one line of `dump-flows`. */
export function readFlow(line: string): PrintedFlow {
  const at = line.indexOf(' actions=')
  const words = splitList(line.slice(0, at))
  const stated = (name: string): number | undefined => {
    const word = words.find((each) => each.startsWith(`${name}=`))
    return word === undefined ? undefined : Number(word.slice(name.length + 1))
  }
  const [table, priority] = [stated('table') ?? 0, stated('priority') ?? DEFAULT_PRIORITY]
  const conditions = words.filter((word) => !NOT_MATCH.test(word))
  return {
    selector: [`table=${table}`, `priority=${priority}`, ...conditions].join(','),
    table,
    priority,
    match: readMatch(conditions),
    actions: splitList(line.slice(at + ' actions='.length)).map(readAction),
    idleTimeout: stated('idle_timeout'),
    hardTimeout: stated('hard_timeout'),
    packets: stated('n_packets') ?? 0,
    bytes: stated('n_bytes') ?? 0,
  }
}

/** Reads the output of `parse-flow`, which spells three fields in a way of its own. */
export function readParsedFlow(output: string): PrintedFlow {
  const line = ` ${output.slice(output.indexOf(': ADD ') + ': ADD '.length)}`
  return readFlow(line.replace(' table:', ' table=').replace(/ (idle|hard):/g, ' $1_timeout='))
}

function readMatch(conditions: string[]): Match {
  const match: Record<string, unknown> = {}
  const other: string[] = []
  for (const condition of conditions) {
    const [name = '', value = ''] = condition.replace(/^in_port=LOCAL$/, `in_port=${LOCAL_PORT}`).split('=')
    const [field, , form] = FIELDS.find(([, names]) => names.includes(name)) ?? []
    const protocol = keyOf(PROTOCOLS, condition)
    if (protocol) match.protocol = protocol
    else if (field && form?.test(value)) match[field] = form === NUMBER ? Number(value) : value
    else other.push(condition)
  }
  return other.length > 0 ? { ...match, other } : match
}

function readAction(text: string): Flow['actions'][number] {
  const type = keyOf(PLAIN_ACTIONS, text)
  if (type) return { type }
  if (text === 'LOCAL') return { type: 'output', port: LOCAL_PORT }
  const [, name, number] = /^(output|goto_table):(\d+)$/.exec(text) ?? []
  if (name === 'output') return { type: 'output', port: Number(number) }
  if (name && Number(number) < 254) return { type: 'gotoTable', table: Number(number) }
  return { type: 'other', text }
}

function keyOf<Key extends string>(table: Record<Key, string>, text: string): Key | undefined {
  return (Object.keys(table) as Key[]).find((key) => table[key] === text)
}

/** Splits at commas and spaces, except within parentheses, as in `ct(commit,table=2)`. */
function splitList(text: string): string[] {
  const words = ['']
  let depth = 0
  for (const character of text) {
    if (character === '(') depth++
    if (character === ')') depth--
    if (depth === 0 && /[,\s]/.test(character)) words.push('')
    else words[words.length - 1] += character
  }
  return words.filter(Boolean)
}
