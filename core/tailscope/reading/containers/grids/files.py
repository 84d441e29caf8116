"""Opening NetCDF and Zarr through xarray, which is an optional extra."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tailscope.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
# The NetCDF library is not safe in threads.
_LOCK = threading.RLock()


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    if any(find_spec(module) is None for module in modules):
        raise InputError(
            f'{purpose} needs packages that are not installed. In the checkout, run: pip install ".[{extra}]"'
        )


def require_grids() -> None:
    require_extra("grids", "NetCDF or Zarr", "xarray", "netCDF4", "cftime", "zarr")


def is_netcdf(content: bytes) -> bool:
    return content.startswith(_SIGNATURES)


def is_grid(path: Path) -> bool:
    if path.is_dir():
        return any((path / name).exists() for name in ("zarr.json", ".zgroup", ".zmetadata"))
    with path.open("rb") as file:
        return is_netcdf(file.read(8))


@contextmanager
def open_grid(source: Path | bytes, name: str) -> Iterator["xr.Dataset"]:
    """The dataset, unread and with its times still numbers. A fault in the file becomes an InputError."""
    require_grids()
    import netCDF4
    import xarray as xr

    options: dict[str, Any] = {"decode_times": False, "decode_timedelta": False, "cache": False}
    with _LOCK, ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if isinstance(source, bytes):
                if not source.startswith(b"CDF"):
                    _refuse_links(source, name)
                file = stack.enter_context(netCDF4.Dataset("memory", memory=source))
                store = xr.backends.NetCDF4DataStore(file)  # type: ignore[no-untyped-call]
                yield xr.open_dataset(store, **options)
            else:
                engine = "zarr" if source.is_dir() else "netcdf4"
                dataset = stack.enter_context(xr.open_dataset(source.resolve(), engine=engine, **options))
                if engine == "netcdf4":
                    _refuse_cut_off(source, dataset)
                yield dataset
        except InputError:
            raise
        except (OSError, ValueError, RuntimeError, KeyError, TypeError, OverflowError, IndexError) as error:
            raise InputError(
                f"{name} cannot be read as NetCDF or Zarr ({error}). Check that the file is complete."
            ) from None


def _refuse_links(content: bytes, name: str) -> None:
    """HDF5 can take its values from other files, which would let an upload read those of the server."""
    require_extra("grids", "NetCDF", "h5py")
    import h5py

    def leads_outside(path: str, link: object) -> bool | None:
        if not isinstance(link, h5py.HardLink):
            return True
        item = file[path]
        return True if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual) else None

    with h5py.File(io.BytesIO(content)) as file:
        if file.visititems_links(leads_outside):
            raise InputError(f"{name} links to data elsewhere. Save a copy that holds all of its values.")


def _refuse_cut_off(path: Path, dataset: "xr.Dataset") -> None:
    """The library reads the lost end of a classic NetCDF file as zeros."""
    with path.open("rb") as file:
        classic = file.read(3) == b"CDF"
    stored = (v.size * np.dtype(v.encoding.get("dtype", "S1")).itemsize for v in dataset.variables.values())
    if classic and path.stat().st_size < sum(stored):
        raise InputError(f"{path.name} is shorter than its header says. Copy or download it again.")
