import { describe } from 'vitest'
import { flights } from './flights.ts'
import { home } from './home.ts'
import { restaurants } from './restaurants.ts'
import { robot } from './robot.ts'
import { todo } from './todo.ts'
import { zakat } from './zakat.ts'

/** The tests of the short examples. They run on the embedded database and on a PostgreSQL server. */
export function describeExamples() {
  for (const [name, suite] of Object.entries({ robot, todo, restaurants, flights, zakat, home })) describe(name, suite)
}
