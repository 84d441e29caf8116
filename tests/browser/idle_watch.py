"""Runs in a test's server, and adds the route /idle, which answers once no open window has work left."""

import asyncio
import os
import time
from importlib import import_module
from weakref import WeakKeyDictionary

# The command sets this before it imports NumPy, and here that comes first.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import panel as pn
from tornado.web import RequestHandler

PATIENCE_SECONDS = 120
documents = WeakKeyDictionary()
# Modules whose tasks no page waits for.
unawaited = {"tailscope_dashboard.page.scheduling.memory"}


def task_with_document(loop, coroutine, **options):
    task, parent = asyncio.Task(coroutine, loop=loop, **options), asyncio.current_task(loop)
    documents[task] = (parent and documents.get(parent)) or pn.state.curdoc
    return task


def modules_at_work(task):
    step = task.get_coro()
    while frame := getattr(step, "cr_frame", None):
        yield frame.f_globals["__name__"]
        step = step.cr_await


class Idle(RequestHandler):
    async def get(self):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while work := self.work():
            assert time.monotonic() < deadline, f"The server is still busy: {work}"
            await asyncio.sleep(0.03)
        self.set_header("Cache-Control", "no-store")

    def work(self):
        shown = [each.document for each in self.application.get_sessions("/") if each.connection_count]
        found = [callback for document in shown for callback in document.session_callbacks]
        for task in asyncio.all_tasks():
            modules = set(modules_at_work(task))
            ours = any(name.startswith("tailscope") for name in modules) and not modules & unawaited
            if ours and documents.get(task) in (None, *shown):
                found.append(modules)
        return found


def get_watched_server(*arguments, get_server=pn.io.server.get_server, **options):
    server = get_server(
        *arguments, extra_patterns=[("/idle", Idle), *options.pop("extra_patterns", [])], **options
    )
    server.io_loop.asyncio_loop.set_task_factory(task_with_document)
    return server


def serve(flags, ahead):
    if not ahead:
        hidden_tabs = import_module("tailscope_dashboard.page.tab_view.hidden_tabs")
        hidden_tabs.IDLE_SECONDS = 3600
        unawaited.add(hidden_tabs.__name__)
    import_module("tailscope_dashboard.cli").main(flags)


pn.io.server.get_server = get_watched_server
# Imported once, for all the servers that are forked from this process.
for name in ("tailscope_dashboard.page.app", "scipy.interpolate", "scipy.optimize"):
    import_module(name)
