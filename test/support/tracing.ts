import { createRequire } from 'node:module'
import { context, propagation, trace } from '@opentelemetry/api'
import { registerInstrumentations } from '@opentelemetry/instrumentation'
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http'
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node'
import { onTestFinished } from 'vitest'

let http

/** There is one for the process, since only the first that is made gets to patch `node:http`. */
export function httpInstrumentation() {
  http ??= new HttpInstrumentation()
  http.enable()
  return http
}

/** Runs OpenTelemetry's SDK until the test ends. It gives a function that lists the finished spans. */
export function startTracing(...instrumentations) {
  const exporter = new InMemorySpanExporter()
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register()
  const stop = registerInstrumentations({ instrumentations })
  // Instrumentation patches a module as that is required.
  createRequire(import.meta.url)('http')
  onTestFinished(() => {
    stop()
    for (const part of [trace, context, propagation]) part.disable()
  })
  return () => exporter.getFinishedSpans()
}
