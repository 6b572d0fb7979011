// A proxy that validates nothing.
import proxy from '@fastify/http-proxy'
import Fastify from 'fastify'

const app = Fastify().register(proxy, { upstream: process.argv[2] })
await app.listen({ port: Number(process.env.PORT), host: '127.0.0.1' })
