import { expect, test } from 'vitest'
import { collect, serveWithClient } from '../../support/client.ts'
import { nginxBefore } from '../../support/nginx.ts'
import { pagedList, STYLES, uuids } from '../../support/paged-lists.ts'

test.each(STYLES)("%s paging with long filters passes nginx's default limits", async (style) => {
  const ids = []
  const { contract, handlers } = pagedList({ style, count: 35, ids })
  const { origin, connect, sent } = await serveWithClient(contract, { handlers })
  const proxy = await nginxBefore(origin, { caches: false })
  for (const length of [29, 59, 100, 190]) {
    ids.splice(0, ids.length, ...uuids(length))
    sent.length = 0
    expect(await collect(connect({ baseUrl: proxy }).list.items({ query: { ids } }))).toHaveLength(35)
    const { headers } = await fetch(sent[0].url)
    const second = await fetch(proxy + headers.get('link').match(/<([^>]*)>; rel="next"/)[1])
    expect((await second.json()).items[0]).toEqual({ id: 10 })
  }
})
