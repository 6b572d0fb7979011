// Runs before each test file, so that the file has an empty database whatever it imports.
import { afterAll } from 'vitest'
import { close } from './api.ts'

afterAll(close)
