import express from 'express'
import { middleware } from 'express-openapi-validator'
import { adapted } from './handlers.js'

const { getItem, createItem, listItems } = adapted(
  (req) => req,
  ({ status, body }, _req, res) => void res.status(status).json(body),
)

const app = express()
app.use(express.json())
app.use(middleware({ apiSpec: process.argv[2], validateRequests: true }))
app.get('/items', listItems).post('/items', createItem).get('/items/:itemId', getItem)
for (let shelf = 1; shelf <= Number(process.env.SHELVES ?? 0); shelf++) app.get(`/shelf${shelf}/:itemId`, getItem)
app.use((error, _req, res, _next) => res.status(error.status ?? 500).json({ message: error.message }))
app.listen(process.env.PORT, '127.0.0.1')
