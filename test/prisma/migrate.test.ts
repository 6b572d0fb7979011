import { openEmbedded } from '../../src/prisma/embedded.ts'
import { preparedDataDir } from '../support/database.ts'
import { migrationSuite } from './migration-suite.ts'

migrationSuite(async (cleanUp) => openEmbedded(await preparedDataDir(cleanUp), []))
