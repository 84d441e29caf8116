export function render({model}) {
  model.on("msg:custom", ({name, content}) => {
    const href = URL.createObjectURL(blobOf(content))
    Object.assign(document.createElement("a"), {href, download: name}).click()
    setTimeout(() => URL.revokeObjectURL(href), 60_000)
  })
}
