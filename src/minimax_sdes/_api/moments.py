"""Stored results, as xarray datasets."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import InputError, JobError
from .._results import netcdf

if TYPE_CHECKING:
    import xarray


def open_moments(path: str | os.PathLike[str]) -> "xarray.Dataset":
    """A file of `moments/`, from this release or any earlier one, loaded whole into memory."""
    try:
        return netcdf.read(Path(path)).to_xarray()
    except JobError as error:
        raise InputError(str(error)) from None
