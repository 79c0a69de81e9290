"""Sharded studies on real Slurm."""

import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from helpers import COMMAND, ROOT, assert_same_numbers, run, small_study, write_study
from slurm_cluster import running_cluster, wait_for

pytestmark = pytest.mark.cluster

SETTINGS = {"game": {"formula": "x*y + x^4/4 - y^4/4"}, "steps": 5000, "paths": 700}
STUDY = small_study(**SETTINGS) | {"shard_paths": 256}
FLAGS = [
    *("--default-resources", "slurm_partition=main"),
    *("--slurm-init-seconds-before-status-checks=2", "--seconds-between-status-checks=2"),
]


@pytest.fixture
def cluster():
    # A socket's path must be short, and pytest's folders are not.
    with tempfile.TemporaryDirectory() as folder, running_cluster(Path(folder)) as running:
        yield running


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    out = tmp_path_factory.mktemp("local")
    run(*COMMAND, "run", write_study(out, STUDY), "--out", out, "--", "moments/mine.nc")
    return out / "moments" / "mine.nc"


def test_a_cancelled_job_is_retried_and_the_numbers_are_the_local_ones(cluster, local, tmp_path):
    study, out, log = write_study(tmp_path, STUDY), tmp_path / "on slurm", tmp_path / "log"
    command = [*COMMAND, "run", study, "--out", out, "--slurm", "--", *FLAGS]
    with (
        log.open("w") as output,
        subprocess.Popen(command, env=cluster.environment, stdout=output, stderr=output) as process,
    ):
        try:
            victim = wait_for(lambda: cluster.jobs("RUNNING"), "a running job")[0]
            cluster.ask("scancel", victim)
            study.write_text("Queued jobs must not read this file again: [")
            assert process.wait(400) == 0, log.read_text()[-5000:]
        finally:
            process.kill()
    assert cluster.jobs("CANCELLED") == [victim]
    assert len(cluster.jobs("COMPLETED")) == 3  # The shards, and none of the short steps.
    assert (out / "check" / "passed").exists()
    assert_same_numbers(local, out / "moments" / "mine.nc")


def test_plain_snakemake_takes_the_same_profile(cluster, local, tmp_path):
    run(
        *(sys.executable, "-m", "snakemake", "results/moments/mine.nc"),
        *("--snakefile", ROOT / "Snakefile", "--configfile", write_study(tmp_path, STUDY)),
        *("--workflow-profile", ROOT / "workflow" / "profiles" / "slurm", *FLAGS),
        cwd=tmp_path,
        env=cluster.environment,
        timeout=400,
    )
    assert len(cluster.jobs("COMPLETED")) == 3
    assert_same_numbers(local, tmp_path / "results" / "moments" / "mine.nc")
