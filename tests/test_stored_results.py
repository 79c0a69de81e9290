"""Files written by earlier releases must open whole. Never regenerate the samples in `stored`."""

import shutil

import netCDF4
import numpy as np
import pytest
from helpers import ROOT, Z

from minimax_sdes import InputError, open_moments
from minimax_sdes._inputs.study import load_study
from minimax_sdes._results.shards import read_shard

VERSION_1 = ROOT / "tests" / "stored" / "version_1"


def test_version_1_moments_open_whole():
    moments = open_moments(VERSION_1 / "stored.nc")
    with netCDF4.Dataset(VERSION_1 / "stored.nc") as raw:
        raw.set_auto_mask(False)
        for name, variable in raw.variables.items():
            np.testing.assert_array_equal(moments[name], variable[:], err_msg=name)
    assert (moments.attrs["format_version"], moments.attrs["seed"]) == (1, 1)
    mu = 0.5 - 1j
    w = (1 + 1j) * (1 - 0.1 * mu * (1 - 0.5 * mu)) ** 4
    last = moments.sel(series=0, model="algorithm", step=4)
    np.testing.assert_allclose(last["exact_mean"], [w.real, w.imag])
    assert np.all(abs(last["mean"] - [w.real, w.imag]) < Z * last["mean_se"])


def test_version_1_shards_open():
    (path,) = VERSION_1.glob("*_paths*.nc")
    optimizer, _ = read_shard(path)
    np.testing.assert_array_equal(
        optimizer.mean[:, :2], open_moments(VERSION_1 / "stored.nc")["mean"][0, 0]
    )


def test_its_config_still_reads():
    assert load_study(VERSION_1 / "study.yaml").experiments["stored"].paths == 512


def test_a_newer_format_or_another_file_is_refused(tmp_path):
    path = shutil.copy(VERSION_1 / "stored.nc", tmp_path)
    with netCDF4.Dataset(path, "a") as file:
        file.format_version = 1000
    with pytest.raises(InputError, match="newer; upgrade"):
        open_moments(path)
    with pytest.raises(InputError, match="not a whole netCDF file"):
        open_moments(VERSION_1 / "study.yaml")
