"""From a config file to its experiments."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import InputError, located, quoted, suggestion
from .schema import ExperimentSection, PaperSection, StudySection
from .text import read_text
from .yaml_file import parse_yaml

if TYPE_CHECKING:
    from .._problem.experiment import Setup

MAX_MEGABYTES = 16


@dataclass(frozen=True)
class Study:
    file: Path
    text: str
    overrides: dict[str, Any]
    seed: int
    experiments: "dict[str, Setup]"
    shard_paths: int
    paper: PaperSection | None


def load_study(
    file: Path, overrides: Mapping[str, Any] | None = None, defaults: Path | None = None
) -> Study:
    """`overrides` replace top-level keys. A file with no experiments takes those of `defaults`."""
    with located(file=str(file)):
        text = read_text(file, MAX_MEGABYTES)
        document = parse_yaml(text)
        if isinstance(document, dict):
            document |= overrides or {}
            if defaults and "experiments" not in document:
                document = parse_yaml(read_text(defaults, MAX_MEGABYTES)) | document
        section = StudySection.read(document)
        experiments = {}
        for name, settings in section.experiments.items():
            with located(f"experiments.{name}"):
                experiment = _experiment(name, settings, file.parent, section.seed)
            experiments[name] = replace(experiment, paths=section.paths or experiment.paths)
        for figure, names in section.paper.figures.items() if section.paper else ():
            for name in names:
                if name not in experiments:
                    problem = f"unknown experiment {quoted(name)}; {suggestion(name, experiments)}"
                    raise InputError(problem, f"paper.figures.{figure}")
    return Study(
        file,
        text,
        dict(overrides or {}),
        section.seed,
        experiments,
        section.shard_paths,
        section.paper,
    )


def _experiment(name: str, settings: ExperimentSection, folder: Path, seed: int) -> "Setup":
    # Imported only now, so that a misspelt key is refused before NumPy has loaded.
    from .experiments import build_experiment
    from .games import build_game, pairs_in

    with located("game"):
        game = build_game(settings.game, folder, pairs_in(settings.start))
    return build_experiment(name, game, settings, seed)
