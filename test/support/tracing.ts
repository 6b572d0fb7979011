import { createRequire } from 'node:module'
import { context, propagation, trace } from '@opentelemetry/api'
import { registerInstrumentations } from '@opentelemetry/instrumentation'
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node'
import { onTestFinished } from 'vitest'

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
