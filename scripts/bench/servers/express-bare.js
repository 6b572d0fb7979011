// A route of Express that validates nothing.
import express from 'express'
import { handlers } from './handlers.js'

express()
  .get('/items/:itemId', (req, res) => res.json(handlers.getItem(req).body))
  .listen(process.env.PORT, '127.0.0.1')
