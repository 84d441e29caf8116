"""Give the memory of closed windows back to the system."""

import asyncio
import ctypes
import gc
import sys

from tailscope_dashboard.page.scheduling.updates import Latest

# Windows often close together, so one collection waits this many seconds for them all.
PAUSE = 3


async def _release() -> None:
    await asyncio.sleep(PAUSE)
    if releaser.waiting:
        return
    gc.collect()
    # Unless asked, glibc keeps freed memory for the process.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


releaser = Latest(_release, urgent=False)
