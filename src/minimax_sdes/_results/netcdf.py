"""Whole netCDF files, written and read without xarray, whose import would weigh on every job."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netCDF4
import numpy as np

from .._errors import JobError
from .._files import FORMAT_VERSION, replacing
from .._problem.games import Array

if TYPE_CHECKING:
    import xarray


@dataclass
class Contents:
    """Named arrays with their dimensions, and attributes that are text or integers."""

    attributes: dict[str, Any] = field(default_factory=dict)
    variables: dict[str, tuple[tuple[str, ...], Array]] = field(default_factory=dict)

    def add(self, name: str, dimensions: str, values: Any) -> None:
        self.variables[name] = (tuple(dimensions.split()), np.asarray(values))

    def put(self, name: str, dimensions: str, place: tuple[int, ...], values: Array) -> None:
        """Set one entry along the leading dimensions of a variable that is NaN elsewhere."""
        if name not in self:
            leading = [len(self[dimension]) for dimension in dimensions.split()[: len(place)]]
            self.add(name, dimensions, np.full((*leading, *np.shape(values)), np.nan))
        self[name][place] = values

    def __getitem__(self, name: str) -> Array:
        return self.variables[name][1]

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def to_xarray(self) -> "xarray.Dataset":
        import xarray

        attributes = dict(self.attributes)
        coordinates = attributes.pop("coordinates", "").split()
        return xarray.Dataset(self.variables, attrs=attributes).set_coords(coordinates)


def write(path: Path, contents: Contents) -> None:
    try:
        with replacing(path) as partial, netCDF4.Dataset(partial, "w") as file:
            file.setncatts(contents.attributes)
            for name, (dimensions, values) in contents.variables.items():
                for dimension, size in zip(dimensions, values.shape, strict=True):
                    if dimension not in file.dimensions:
                        file.createDimension(dimension, size)
                text = values.dtype.kind in "UO"
                variable = file.createVariable(name, str if text else values.dtype, dimensions)
                variable[:] = values.astype(object) if text else values
    except (OSError, RuntimeError) as error:
        raise JobError(f"{path}: not written ({error}); is the disk full?") from None


def read(path: Path | str) -> Contents:
    try:
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            contents = Contents({name: file.getncattr(name) for name in file.ncattrs()})
            for name, variable in file.variables.items():
                values = variable[:]
                text = values.dtype == object
                contents.variables[name] = (
                    variable.dimensions,
                    values.astype(str) if text else values,
                )
    except FileNotFoundError:
        raise JobError(f"{path}: no such file") from None
    except (OSError, RuntimeError, AttributeError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise JobError(f"{path}: not a whole netCDF file ({reason})") from None
    version = contents.attributes.get("format_version")
    if not isinstance(version, np.integer):
        raise JobError(f"{path}: not a result of minimax-sdes, as it has no format version")
    if version > FORMAT_VERSION:
        raise JobError(f"{path}: its format version {version} is newer; upgrade minimax-sdes")
    return contents
