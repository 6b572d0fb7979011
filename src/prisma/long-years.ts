/** `DateTime` and `DateTimeArray` in Prisma's `ColumnTypeEnum`. */
const TIME_TYPES = new Set([10, 74])

/**
 * PostgreSQL writes the year 10000 with five digits, which Prisma reads as an invalid `Date`. A valid date-time such as
 * 9999-12-31T23:59:59-12:00 is in that year in UTC. JavaScript needs a sign and six digits.
 */
export function withReadableYears<Result extends { columnTypes: number[]; rows: unknown[][] }>(result: Result): Result {
  const { columnTypes, rows } = result
  for (let column = 0; column < columnTypes.length; column++) {
    if (TIME_TYPES.has(columnTypes[column] as number)) for (const row of rows) row[column] = readable(row[column])
  }
  return result
}

function readable(time: unknown): unknown {
  if (typeof time === 'string') return time[5] === '-' && time[4] !== '-' ? `+0${time}` : time
  return Array.isArray(time) ? time.map(readable) : time
}
