// The files that this browser keeps, in IndexedDB. The server calls the functions in `calls` by name.

const result = request => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result)
  request.onerror = () => reject(request.error)
})

function openDatabase(name) {
  const request = indexedDB.open(name, 1)
  request.onupgradeneeded = () => {
    request.result.createObjectStore("entries", {keyPath: "digest"})
    request.result.createObjectStore("contents")
  }
  // Some private windows never answer.
  return Promise.race([result(request), new Promise((_, reject) => setTimeout(reject, 20_000))])
}

export function render({model}) {
  let database = null, pieces = []

  async function transact(mode, work) {
    // Two servers behind one name differ in their path, and two users of one browser in their owner.
    database ??= openDatabase(`tailscope ${location.pathname} ${model.owner}`)
    const transaction = (await database).transaction(["entries", "contents"], mode)
    const ended = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve
      transaction.onabort = () => reject(transaction.error)
    })
    const stores = ["entries", "contents"].map(name => transaction.objectStore(name))
    return (await Promise.all([work(...stores), ended]))[0]
  }

  const newestFirst = async entries => (await result(entries.getAll())).sort((a, b) => b.used - a.used)

  const calls = {
    list: () => transact("readonly", newestFirst),

    read: async ({digest, start, length}) => {
      const blob = await transact("readonly", (_, contents) => result(contents.get(digest)))
      return blob ? {size: blob.size, piece: await blob.slice(start, start + length).arrayBuffer()} : null
    },

    add: ({start, piece}) => {
      pieces = [...(start ? pieces : []), blobOf(piece)]
    },

    // Those that were used longest ago make room.
    put: ({digest, name, most_files, most_bytes}) => transact("readwrite", async (entries, contents) => {
      const blob = new Blob(pieces.splice(0))
      let files = 1, bytes = blob.size
      for (const entry of await newestFirst(entries)) {
        if (entry.digest != digest && (++files > most_files || (bytes += entry.size) > most_bytes)) {
          entries.delete(entry.digest)
          contents.delete(entry.digest)
        }
      }
      entries.put({digest, name, size: blob.size, used: Date.now(), link: ""})
      contents.put(blob, digest)
    }),

    touch: ({digest, link}) => transact("readwrite", async entries => {
      const entry = await result(entries.get(digest))
      if (entry) entries.put({...entry, used: Date.now(), link: link || entry.link})
      return Boolean(entry)
    }),

    forget: ({digests}) => transact("readwrite", (...stores) => {
      for (const store of stores) digests.forEach(digest => store.delete(digest))
    }),

    visit: ({link}) => location.assign(`${location.pathname}?${link}`),
  }

  model.on("msg:custom", async ({number, call, ...given}) => {
    try {
      model.send_msg({number, value: await calls[call](given) ?? null})
    } catch (error) {
      database = null
      model.send_msg({number, error: error?.name ?? "Error"})
    }
  })
  model.send_msg({number: 0, value: null})
}
