export interface Example {
  shows: string
  /** One for each version, with paths from the project's root. */
  parts: { contract: string; handlers: string }[]
}

const one = (name: string, shows: string, contract = `spec/${name}.yaml`): Example => ({
  shows,
  parts: [{ contract, handlers: `src/apis/${name}/index.ts` }],
})

/** What `npm run example` can run. */
export const EXAMPLES: Record<string, Example> = {
  robot: one('robot', 'the smallest API; a typed path parameter'),
  todo: one('todo', 'JSON or XML, by Accept or by parameter'),
  restaurants: one('restaurants', 'links that depend on state; XML'),
  flights: one('flights', 'a query as a resource; 303 and 410'),
  zakat: {
    shows: 'exact decimals; two versions',
    parts: ['v1', 'v2'].map((name) => ({ contract: `spec/zakat/${name}.yaml`, handlers: `src/apis/zakat/${name}.ts` })),
  },
  home: one('home', 'a cache lifetime for each response; events; webhooks'),
  contacts: one('contacts', 'a contract in RAML', 'spec/contacts.raml'),
  words: one('words', 'uploads; navigation by links alone'),
  shop: one('shop', 'a whole application', 'spec/shop/openapi.yaml'),
}
