"""The paper's whole workflow on a tiny config, in a copy of the checkout that tests may edit."""

import json
import os
import re
import shutil
import sys
from contextlib import contextmanager

import nbformat
import pytest
import xarray
import yaml
from browser import opened
from helpers import copy_checkout, run, small_study, write_study

from minimax_sdes._inputs.yaml_file import parse_yaml

FIGURES = [f"figure_{number}" for number in range(1, 10)]


def snakemake(checkout, *words, **options):
    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    command = (sys.executable, "-m", "snakemake", "--cores", 2, "--scheduler", "greedy", *words)
    return run(*command, cwd=checkout, env=environment, **options)


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    checkout = copy_checkout(tmp_path_factory.mktemp("a checkout"))
    config = parse_yaml((checkout / "config.yaml").read_text())
    for experiment in config["experiments"].values():
        experiment.update(steps=32, paths=64, records=8)
    (checkout / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    snakemake(checkout)
    return checkout


def planned(checkout, *words):
    done = snakemake(checkout, "--dry-run", *words)
    counts = re.findall(r"^(\w+) +(\d+)$", done.stdout + done.stderr, re.MULTILINE)
    return {rule: int(count) for rule, count in counts if rule not in ("all", "total")}


@contextmanager
def edited(path, old, new):
    original = path.read_text()
    assert old in original
    path.write_text(original.replace(old, new, 1))
    try:
        yield
    finally:
        path.write_text(original)


def test_it_leaves_every_figure_and_executed_notebook(checkout):
    results = checkout / "results"
    for name in FIGURES:
        assert (results / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (results / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        outputs = nbformat.read(results / "notebooks" / f"{name}.ipynb", 4).cells[-1].outputs
        assert ["image/png" in output.get("data", {}) for output in outputs] == [True]
    with xarray.open_dataset(results / "moments" / "seg_on_game_2.nc") as moments:
        assert moments["mean"].dims == ("series", "model", "step", "coord")
        assert moments["method"].values.tolist() == ["seg", "seg", "sgda"]
        assert {"time", "rho", "sampling", "decay"} <= set(moments.coords)
        assert moments["step"][[0, -1]].values.tolist() == [0, 32]


def test_few_paths_leave_sampled_claims_undecided(checkout):
    entries = json.loads((checkout / "results" / "check" / "claims.json").read_text())
    assert len({entry["id"] for entry in entries}) == len(entries)
    for entry in entries:
        assert {"source", "statistic", "threshold"} <= set(entry)
        sampled = entry.get("sampled") or entry["id"].endswith("exact_moments")
        assert entry["verdict"] in (["inconclusive"] if sampled else ["holds", "holds_corrected"])


def test_a_second_run_does_nothing(checkout):
    assert planned(checkout) == planned(checkout, "figure_4", "check") == {}


VERDICTS = {"verdicts": 1, "report_page": 1, "gate": 1}


def test_changing_an_experiment_reruns_only_what_depends_on_it(checkout):
    with edited(checkout / "config.yaml", "- -1/6", "- -1/7"):
        assert planned(checkout) == {"simulate": 1, "aggregate": 1, "figure_8": 1} | VERDICTS


def test_changing_the_engine_reruns_the_simulations(checkout):
    experiments = len(list((checkout / "results" / "moments").glob("*.nc")))
    with edited(checkout / "src/minimax_sdes/_methods/seg.py", "z - rho", "z + rho"):
        assert planned(checkout)["simulate"] == experiments


def test_changing_the_theory_reruns_no_simulation(checkout):
    with edited(checkout / "src/minimax_sdes/_theory/closed_forms.py", "/ (2 * decay)", "/ decay"):
        assert {"aggregate", "simulate"} & set(planned(checkout)) == {"aggregate"}


def test_changing_a_notebook_reruns_only_its_page(checkout):
    with edited(checkout / "notebooks" / "figure_3.ipynb", "schedulers", "Schedulers"):
        assert planned(checkout) == {"figure_3": 1, "report_page": 1, "gate": 1}


def test_a_deleted_figure_is_made_again(checkout, tmp_path):
    figure = checkout / "results" / "figures" / "figure_3.pdf"
    shutil.move(figure, tmp_path)
    try:
        assert planned(checkout) == {"figure_3": 1, "report_page": 1, "gate": 1}
    finally:
        shutil.move(tmp_path / figure.name, figure)


def test_a_users_experiments_replace_the_papers(checkout, tmp_path):
    jobs = planned(checkout, "--configfile", write_study(tmp_path, small_study()), "--forceall")
    assert jobs == {"simulate": 1, "aggregate": 1, "analyse": 1, "notebook_mine": 1} | VERDICTS


def test_a_bad_config_stops_before_any_job(checkout):
    with edited(checkout / "config.yaml", "steps:", "stpes:"):
        done = snakemake(checkout, check=False)
    assert done.returncode == 2 and "did you mean 'steps'" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("width", [1280, 375])
def test_the_mailed_report_opens_offline(checkout, tmp_path, width):
    folder = shutil.copytree(checkout / "results" / "report", tmp_path / "mailed")
    claims = json.loads((folder / "check" / "claims.json").read_text())
    with opened(folder / "index.html", width) as page:
        assert page.locator(".claim").count() == len(claims)
        assert sum(map(int, page.locator("#counts td").all_inner_texts())) == len(claims)
        assert page.locator("figure img").count() >= len(FIGURES)
        # A fraction stands taller than a line only if it was typeset.
        assert page.locator("#seg_least_variance mfrac").first.bounding_box()["height"] > 30
        assert "\\" not in "".join(page.locator("math").all_text_contents())
    with opened(folder / "notebooks" / "figure_3.html", width) as page:
        assert page.locator("h1").inner_text().startswith("Figure 3")


def test_snakemakes_own_report_has_the_figures_and_captions(checkout, tmp_path):
    snakemake(checkout, "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert all(f"{name}.png" in page for name in FIGURES)
    assert "stationary variance against" in page


def test_a_failed_gate_keeps_its_evidence_and_fails_again(tmp_path):
    checkout = copy_checkout(tmp_path)
    study = write_study(tmp_path, small_study(steps=400, paths=2048))
    (checkout / "results" / "check").mkdir(parents=True)
    (checkout / "results" / "check" / "passed").write_text("An earlier run's.")
    draws = checkout / "src/minimax_sdes/_engine/draws.py"
    with edited(draws, "= generator.standard_normal()", "= 1.05 * generator.standard_normal()"):
        for _ in range(2):
            done = snakemake(checkout, "--configfile", study, check=False)
            assert done.returncode == 1 and "the check fails" in done.stdout + done.stderr
    results = checkout / "results"
    assert '"fails"' in (results / "check" / "claims.json").read_text()
    assert "The check fails" in (results / "report" / "index.html").read_text()
    assert (results / "figures" / "mine.png").exists() and not (
        results / "check" / "passed"
    ).exists()
