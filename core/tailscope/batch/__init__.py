"""One analysis over many stations or grid cells, on local cores or a Dask cluster."""

from tailscope.batch.results import BatchResults, is_result, read_results
from tailscope.batch.run import run_batch

__all__ = ["BatchResults", "is_result", "read_results", "run_batch"]
