import express from 'express'
import { createApi } from '../../../dist/index.js'
import implementation from './handlers.js'

const api = await createApi({ contract: process.argv[2], ...implementation })
express().use(api.middleware).listen(process.env.PORT, '127.0.0.1')
