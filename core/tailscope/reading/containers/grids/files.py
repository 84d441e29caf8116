"""Opening NetCDF and Zarr through xarray, which is an optional extra."""

import io
import math
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tailscope.errors import InputError
from tailscope.reading.limits import MAX_CELLS, MAX_ROWS

if TYPE_CHECKING:
    import xarray as xr

GridFile = tuple[Path | bytes, str]
"""A file and its name."""
_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
# The NetCDF library is not safe in threads.
_LOCK = threading.RLock()


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    if any(find_spec(module) is None for module in modules):
        raise InputError(
            f"{purpose} needs packages that are not installed. Add the {extra} extra, with "
            f'pip install ".[{extra}]" in a clone, or uv tool install "tailscope[{extra}] @ git+URL".'
        )


def require_grids() -> None:
    require_extra("grids", "NetCDF or Zarr", "xarray", "netCDF4", "cftime", "zarr")


def is_netcdf(content: bytes) -> bool:
    return content.startswith(_SIGNATURES)


def is_grid(path: Path) -> bool:
    """A grid is opened in place and read one cell at a time, so the limit on file size does not apply."""
    try:
        if not path.is_file():
            return any((path / marker).exists() for marker in ("zarr.json", ".zgroup", ".zmetadata"))
        with path.open("rb") as file:
            return is_netcdf(file.read(4))
    except OSError:
        return False


@contextmanager
def open_grid(source: Path | bytes, name: str) -> Iterator["xr.Dataset"]:
    """The dataset, unread, with values and times as stored. A fault in the file becomes an InputError."""
    require_grids()
    import netCDF4
    import xarray as xr

    options: dict[str, Any] = {"decode_times": False, "decode_timedelta": False, "mask_and_scale": False}
    stores: Any = xr.backends
    with _LOCK, ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if isinstance(source, bytes):
                if not source.startswith(b"CDF"):
                    _refuse_links(source, name)
                store = stores.NetCDF4DataStore(stack.enter_context(netCDF4.Dataset("memory", memory=source)))
            elif source.is_dir():
                store = stack.enter_context(stores.ZarrStore.open_group(str(source.resolve()), mode="r"))
            else:
                store = stack.enter_context(stores.NetCDF4DataStore.open(str(source.resolve())))
            variables = store.get_variables()
            _refuse_oversized(variables, name)
            if isinstance(source, Path) and source.is_file():
                _refuse_cut_off(source, variables)
            yield xr.open_dataset(store, engine="store", cache=False, **options)
        except InputError:
            raise
        except (OSError, ValueError, RuntimeError, KeyError, TypeError, OverflowError, IndexError) as error:
            raise InputError(
                f"{name} cannot be read as NetCDF or Zarr ({error}). Check that the file is complete."
            ) from None


def _refuse_oversized(variables: Mapping[str, "xr.Variable"], name: str) -> None:
    """A small file can declare any size, and opening it loads its coordinates and its text."""
    loaded = 0
    for key, variable in variables.items():
        for dim, size in variable.sizes.items():
            if size > MAX_ROWS:
                raise InputError(
                    f"{name} has {size:,} steps along {dim}, and the limit is {MAX_ROWS:,}. "
                    "Cut out the years or the region that you need."
                )
        if variable.dims == (key,) or variable.dtype.kind in "OUT":
            loaded += max(variable.size, math.prod(variable.encoding.get("preferred_chunks", {}).values()))
    if loaded > MAX_CELLS:
        raise InputError(f"The coordinates and labels of {name} are too large to open. Cut out a region.")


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


def _refuse_cut_off(path: Path, variables: Mapping[str, "xr.Variable"]) -> None:
    """The library reads the lost end of a classic NetCDF file as zeros."""
    with path.open("rb") as file:
        classic = file.read(3) == b"CDF"
    stored = (v.size * np.dtype(v.encoding.get("dtype", "S1")).itemsize for v in variables.values())
    if classic and path.stat().st_size < sum(stored):
        raise InputError(f"{path.name} is shorter than its header says. Copy or download it again.")
