import { getHeapStatistics } from 'node:v8'
import { measureMemory } from 'node:vm'

const MOST_GARBAGE = 32 * 1024 * 1024

/**
 * Makes a function to call between the batches of a long transaction. What each query sends and receives there outlives
 * the garbage collector's quick passes, and V8 would let the heap grow to several times its size before a full one.
 */
export function garbageLimit(): () => Promise<void> {
  let least = getHeapStatistics().used_heap_size
  return async () => {
    const used = getHeapStatistics().used_heap_size
    least = Math.min(least, used)
    if (used - least < MOST_GARBAGE) return
    // This is the one way to ask for a collection without a command-line flag.
    await measureMemory({ execution: 'eager' })
    least = getHeapStatistics().used_heap_size
  }
}
