"""Shards: the sums of some runs over a range of paths, sealed against damage and mix-ups."""

from dataclasses import fields
from pathlib import Path

import numpy as np

from .._engine.sums import Sums
from .._errors import JobError
from .._files import FORMAT_VERSION
from .._problem.codec import array_digest, digest
from . import netcdf

_DIMENSIONS = {
    "count": "run",
    "diverged": "run step",
    **dict.fromkeys(("mean", "second", "third", "fourth"), "run step quantity"),
    "products": "run step row column",
    "samples": "run step coord path",
}


def write_shard(path: Path, runs: list[Sums]) -> None:
    """The file's name says what it holds, and is sealed into it."""
    contents = netcdf.Contents({"format_version": FORMAT_VERSION, "shard": path.stem})
    for name, dimensions in _DIMENSIONS.items():
        contents.add(name, dimensions, [getattr(sums, name) for sums in runs])
    contents.attributes["sha256"] = _seal(contents)
    netcdf.write(path, contents)


def read_shard(path: Path) -> list[Sums]:
    contents = netcdf.read(path)
    if str(contents.attributes.get("shard")) != path.stem:
        raise JobError(f"{path}: belongs to other settings, or other paths")
    if str(contents.attributes.get("sha256")) != _seal(contents):
        raise JobError(f"{path}: its numbers do not match their checksum")
    arrays = [contents[field.name] for field in fields(Sums)[1:]]
    return [Sums(int(count), *run) for count, *run in zip(contents["count"], *arrays, strict=True)]


def _seal(contents: netcdf.Contents) -> str:
    names = sorted(contents.variables)
    return digest([[name, array_digest(np.asarray(contents[name]))] for name in names])
