"""The package as a stranger gets it: in a new environment, far from the checkout."""

import json
import shutil
import sys

import pytest
from helpers import ROOT, copy_checkout, run


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    source = copy_checkout(tmp_path_factory.mktemp("source"))
    git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org")
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Snapshot"]):
        run(*git, *words)
    return source


@pytest.fixture(scope="module")
def installed(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("an environment")
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, source)
    run(sys.executable, "-m", "venv", folder / "env")
    (wheel,) = folder.glob("*.whl")
    run(
        folder / "env/bin/python",
        "-m",
        "pip",
        "install",
        "--no-compile",
        "--constraint",
        ROOT / "constraints.txt",
        wheel,
    )
    return folder / "env" / "bin"


def test_the_wheel_reproduces_the_paper(installed, tmp_path):
    run(installed / "minimax-sdes", "reproduce", "--out", "out", "--paths", 32, cwd=tmp_path)
    assert len(list((tmp_path / "out" / "figures").glob("figure_?.png"))) == 9
    assert "holds_corrected" in (tmp_path / "out" / "check" / "passed").read_text()


def test_an_install_from_git_runs_an_example(installed, source, tmp_path):
    run(
        installed / "python",
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--force-reinstall",
        f"git+{source.as_uri()}",
    )
    for name in ("penguins.yaml", "penguins.csv"):
        shutil.copy(ROOT / "examples" / name, tmp_path)
    done = run(installed / "minimax-sdes", "run", "penguins.yaml", "--out", "out", cwd=tmp_path)
    assert "dropped 2 row(s)" in done.stderr
    claims = json.loads((tmp_path / "out" / "check" / "claims.json").read_text())
    assert {one["verdict"] for one in claims} == {"holds"}
    commit = run("git", "-C", source, "rev-parse", "HEAD").stdout.strip()
    assert commit in (tmp_path / "out" / "report" / "index.html").read_text()
