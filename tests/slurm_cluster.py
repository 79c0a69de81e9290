"""A real one-node Slurm cluster on the loopback address, with all its state in one folder."""

import getpass
import os
import shlex
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager

CONFIG = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
KillWait=2
MinJobAge={min_job_age}
NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=node Default=YES State=UP
"""

CLIENTS = (
    "sbatch",
    "srun",
    "squeue",
    "scancel",
    "sinfo",
    "scontrol",
    "sacct",
    "sacctmgr",
    "sshare",
)


def program(name):
    path = shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin")
    assert path, f"{name} is missing: install munge, slurmctld, slurmd and slurm-client"
    return path


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)
    return found


def _free_ports():
    with socket.socket() as one, socket.socket() as other:
        for listener in (one, other):
            listener.bind(("127.0.0.1", 0))
        return {"controller_port": one.getsockname()[1], "node_port": other.getsockname()[1]}


class Cluster:
    def __init__(self, folder, min_job_age):
        config = folder / "slurm.conf"
        names = {"host": socket.gethostname().split(".")[0], "user": getpass.getuser()}
        config.write_text(
            CONFIG.format(folder=folder, min_job_age=min_job_age, **names, **_free_ports())
        )
        for name in ("bin", "state", "spool"):
            (folder / name).mkdir()
        # Snakemake's plugin drops SLURM_CONF before its inner srun, so each client sets it again.
        for name in CLIENTS:
            wrapper = folder / "bin" / name
            wrapper.write_text(
                f'#!/bin/sh\nSLURM_CONF={shlex.quote(str(config))} exec {program(name)} "$@"\n'
            )
            wrapper.chmod(0o755)
        self.folder = folder
        self.environment = os.environ | {
            "SLURM_CONF": str(config),
            "PATH": f"{folder / 'bin'}:{os.environ['PATH']}",
        }

    def ask(self, client, *words):
        command = [self.folder / "bin" / client, *words]
        return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout.split()

    def jobs(self, states):
        return self.ask("squeue", "--noheader", "--format=%i", f"--states={states}")

    @contextmanager
    def daemon(self, name, *words):
        with (self.folder / f"{name}.log").open("w") as log:
            process = subprocess.Popen(
                [program(name), *words], env=self.environment, stdout=log, stderr=log
            )
        try:
            yield
        finally:
            process.terminate()
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def drain(self):
        self.ask("scancel", "--partition=main")
        wait_for(lambda: not self.jobs("PENDING,RUNNING,COMPLETING"), "the jobs to end")


@contextmanager
def running_cluster(folder, min_job_age=3600):
    """It has no accounting, and forgets a job `min_job_age` seconds after its end."""
    cluster = Cluster(folder, min_job_age)
    key = folder / "munge.key"
    key.touch(0o600)
    key.write_bytes(os.urandom(128))
    files = {
        "key-file": key,
        "socket": folder / "munge.socket",
        "pid-file": folder / "munge.pid",
        "seed-file": folder / "munge.seed",
    }
    with ExitStack() as stack:
        # --force accepts a socket in a folder that other users cannot enter.
        stack.enter_context(
            cluster.daemon(
                "munged",
                "--foreground",
                "--force",
                *(f"--{name}={path}" for name, path in files.items()),
            )
        )
        wait_for(files["socket"].exists, "munge")
        stack.enter_context(cluster.daemon("slurmctld", "-D"))
        stack.enter_context(cluster.daemon("slurmd", "-D", "-N", "node"))
        wait_for(lambda: cluster.ask("sinfo", "--noheader", "--format=%T") == ["idle"], "the node")
        stack.callback(cluster.drain)
        yield cluster
