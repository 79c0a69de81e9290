"""A sharded study on real Slurm, with a job cancelled under it."""

import subprocess
import tempfile
from pathlib import Path

import pytest
from helpers import COMMAND, assert_same_numbers, run, small_study, write_study
from slurm_cluster import running_cluster, wait_for

pytestmark = pytest.mark.cluster


def test_slurm_retries_a_cancelled_job_and_gives_the_local_numbers(tmp_path):
    changes = {"game": {"formula": "x*y + x^4/4 - y^4/4"}, "steps": 5000, "paths": 700}
    study = write_study(tmp_path, small_study(**changes) | {"shard_paths": 256})
    local, remote, log = tmp_path / "local", tmp_path / "on slurm", tmp_path / "snakemake.log"
    run(*COMMAND, "run", study, "--out", local, "--cores", 2, "--", "moments/mine.nc")

    site = ["--default-resources", "slurm_partition=main"]
    polling = ["--slurm-init-seconds-before-status-checks=2", "--seconds-between-status-checks=2"]
    command = [*COMMAND, "run", study, "--out", remote, "--slurm", "--", *site, *polling]
    # A socket's path must be short, and pytest's folders are not.
    with (
        tempfile.TemporaryDirectory() as folder,
        running_cluster(Path(folder)) as cluster,
        log.open("w") as output,
    ):
        with subprocess.Popen(
            command, env=cluster.environment, stdout=output, stderr=output
        ) as process:
            try:
                victim = wait_for(lambda: cluster.jobs("RUNNING"), "a running job")[0]
                cluster.ask("scancel", victim)
                study.write_text("Queued jobs must not read this file again: [")
                assert process.wait(400) == 0, log.read_text()[-5000:]
            finally:
                process.kill()
        assert cluster.jobs("CANCELLED") == [victim]
        # Three shards, and none of the short steps.
        assert len(cluster.jobs("COMPLETED")) == 3

    assert (remote / "check" / "passed").exists()
    assert_same_numbers(local / "moments" / "mine.nc", remote / "moments" / "mine.nc")
