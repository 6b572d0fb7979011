// The test writes the two generated modules beside a copy of this file.
import { QueryClient, QueryClientProvider, useInfiniteQuery, useMutation, useQuery } from '@tanstack/react-query'
import { StrictMode, useState } from 'react'
import { createRoot } from 'react-dom/client'
import { createClient } from './index.ts'
import { createQueries } from './query.ts'

const api = createQueries(createClient({ baseUrl: new URLSearchParams(location.search).get('api') ?? '' }))

function Task({ id }: { id: number }) {
  const task = useQuery(api.getTask.queryOptions({ params: { id } }))
  const rename = useMutation(api.renameTask.mutationOptions())
  const remove = useMutation(api.deleteTask.mutationOptions())
  return (
    <section>
      <h1>{task.error ? `Error ${task.error.status}` : task.data?.title}</h1>
      <button type="button" onClick={() => rename.mutate({ params: { id }, body: { title: 'renamed' } })}>
        Rename
      </button>
      <button type="button" onClick={() => remove.mutate({ params: { id } })}>
        Delete
      </button>
      <p id="conflict">{rename.error?.status}</p>
    </section>
  )
}

function Tasks() {
  const [title, setTitle] = useState('')
  const [open, setOpen] = useState<number>()
  const tasks = useInfiniteQuery(api.listTasks.infiniteQueryOptions({ query: { limit: 2 } }))
  const add = useMutation({ ...api.createTask.mutationOptions(), onSuccess: (task) => setOpen(task.id) })
  return (
    <main>
      <ul>{tasks.data?.pages.flatMap(({ items }) => items.map((task) => <li key={task.id}>{task.title}</li>))}</ul>
      {tasks.hasNextPage && (
        <button type="button" onClick={() => tasks.fetchNextPage()}>
          More
        </button>
      )}
      <input value={title} onChange={(event) => setTitle(event.target.value)} />
      <button type="button" onClick={() => add.mutate({ body: { title } })}>
        Add
      </button>
      <p id="refusal">{add.error?.problem?.errors?.[0]?.pointer}</p>
      {open !== undefined && <Task id={open} />}
    </main>
  )
}

createRoot(document.body.appendChild(document.createElement('div'))).render(
  <StrictMode>
    <QueryClientProvider client={new QueryClient()}>
      <Tasks />
    </QueryClientProvider>
  </StrictMode>,
)
