"""Reaching a Dask cluster, and making sure that each of its workers runs this very code."""

import hashlib
import pickle
import socket
import time
from collections.abc import Callable
from functools import cache, partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from tailscope.errors import InputError

# A scheduler that was started a moment ago is given this long to open its port.
_START_SECONDS = 2
_ANSWER_SECONDS = 5
_CONNECT_SECONDS = 15


def _source_digest() -> str:
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("[!.]*.py")):
        if "/." not in name:
            digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


# Many commits share a version number. Taken on import, since files may be updated under a running worker.
SOURCE_DIGEST = _source_digest()


def connect(address: str) -> Any:
    import distributed

    dask: Any = distributed
    try:
        if isinstance(address, str):
            _knock(address)
        return dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"No Dask scheduler answers at {address} ({reason}). "
            "Give the address that the scheduler printed, such as tcp://name:8786."
        ) from None


def _knock(address: str) -> None:
    """Dask would try again until its time is up, whatever the fault."""
    from dask.config import get
    from distributed.comm.registry import get_backend

    usual = "tls" if get("distributed.comm.require-encryption") else get("distributed.comm.default-scheme")
    parts = urlsplit(address if "://" in address else f"{usual}://{address}")
    if parts.scheme in ("http", "https"):
        raise ValueError("that is the address of a web page")
    if parts.scheme not in ("tcp", "tls"):
        get_backend(parts.scheme)  # Refuses a scheme that Dask does not know.
        return
    if not parts.hostname or not parts.port or parts.path:
        raise ValueError("it must be a name and a port")
    deadline = time.monotonic() + _START_SECONDS
    while True:
        try:
            with socket.create_connection((parts.hostname, parts.port), _ANSWER_SECONDS) as line:
                # A scheduler speaks first. Its dashboard, on the next port, does not.
                if parts.scheme == "tcp":
                    line.recv(1)
                return
        except ConnectionRefusedError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.2)


def guarded(work: Callable[[], Any]) -> Callable[[], Any]:
    """The same work, which a worker with other code refuses, even if it joined too lately to be checked."""
    return _sealed(_run_if_same, _release(), SOURCE_DIGEST, pickle.dumps(work))


def check_workers(client: Any, addresses: list[str]) -> None:
    answers = client.run(guarded(bool), workers=addresses, on_error="return") if addresses else {}
    # One that has just left cannot be reached, and is no fault.
    odd = sorted(each for each, answer in answers.items() if answer and not isinstance(answer, OSError))
    if not odd:
        return
    address, error = odd[0], answers[odd[0]]
    name = client.scheduler_info(n_workers=-1)["workers"].get(address, {}).get("name", address)
    worker = address if name == address else f"{name} at {address}"
    if isinstance(error, ModuleNotFoundError) and error.name == "tailscope":
        fault = "has no Tailscope"
    elif isinstance(error, ImportError) and not (error.name or "").startswith("tailscope"):
        fault = f"cannot import Tailscope ({error})"
    else:
        theirs = client.run(_sealed(version, "tailscope"), workers=[address], on_error="return").get(address)
        differs = isinstance(theirs, str) and theirs != _release()
        fault = f"has Tailscope {theirs}" if differs else "has another version of Tailscope's code"
    more = f" {len(odd)} workers differ in all." if len(odd) > 1 else ""
    raise InputError(
        f"The Dask worker {worker} {fault}, and this run uses {_release()}.{more} Install the same Tailscope "
        "there and restart the worker, or stop it. Then run again to resume."
    )


@cache
def _release() -> str | None:
    try:
        return version("tailscope")
    except PackageNotFoundError:
        return None


def _run_if_same(release: str | None, source: str, work: bytes) -> Any:
    if source != SOURCE_DIGEST or _release() not in (release, None):
        raise RuntimeError("a worker has another version of Tailscope")
    return pickle.loads(work)()


def _sealed(function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
    """A call that needs only the standard library until it is made.

    A task that a scheduler or worker cannot unpickle hangs the run. This one fails like any other task.
    """

    class Call:
        def __reduce__(self) -> tuple[Any, ...]:
            return function, arguments

    return partial(pickle.loads, pickle.dumps(Call()))
