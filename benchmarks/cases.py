"""The benchmark's SDEs, as our experiments and as an expert would write them by hand.

A hand-written `step` runs on NumPy or JAX arrays with paths in the last axis, and is the very
scheme that our kernels run. `drift` and `diffusion` are for one path, as Diffrax wants them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import jax.numpy as jnp
import numpy as np

from minimax_sdes import Experiment, Game
from minimax_sdes._inputs.study import load_study
from minimax_sdes._pipeline.plan import WORKFLOW

PATHS, SUBSTEPS = 4096, 10
GAME_1 = "x*(y - 0.45) + (x^2/4 - x^4/2 + x^6/6) - (y^2/4 - y^4/2 + y^6/6)"


@dataclass(frozen=True)
class Case:
    name: str
    experiment: Any
    step: Callable[..., Any]  # (array module, z, draw) → z
    drift: Callable[..., Any]
    diffusion: Callable[..., Any]
    rows: int = 0  # A finite sum draws row numbers in place of normals.


def _ours(game: Any, method: dict[str, Any], **settings: Any) -> Any:
    return Experiment(game, methods=[method], models=["sde"], paths=PATHS, **settings)._experiment


def grid_on_game_1() -> Case:
    """The peers share their draws too: x and y have a row for each ρ."""
    eta, rhos = 1e-3, np.geomspace(1e-3, 0.1, 8)
    dt, gain = eta / SUBSTEPS, SUBSTEPS**0.5

    def terms(x: Any, y: Any, rho: Any) -> Any:
        x2, y2 = x * x, y * y
        fx = y - 0.45 + x * (0.5 + x2 * (x2 - 2))
        fy = y * (0.5 + y2 * (y2 - 2)) - x
        return fx, fy, 1 - rho * (0.5 + x2 * (5 * x2 - 6)), 1 - rho * (0.5 + y2 * (5 * y2 - 6))

    def step(xp: Any, z: Any, draw: Any) -> Any:
        rho = rhos[:, None]
        fx, fy, a, b = terms(*z, rho)
        u, v = fx + gain * draw[0], fy + gain * draw[1]
        return z[0] - dt * (a * u - rho * v), z[1] - dt * (b * v + rho * u)

    def drift(z: Any) -> Any:
        fx, fy, a, b = terms(*z, rhos)
        return -jnp.array([a * fx - rhos * fy, b * fy + rhos * fx])

    def diffusion(z: Any) -> Any:
        _, _, a, b = terms(*z, rhos)
        return eta**0.5 * jnp.array([[a, -rhos], [rhos, b]]).transpose(0, 2, 1)

    settings = {"noise": {"additive": 1}, "start": 1, "eta": eta, "steps": 10_000}
    # With more paths, the peers' arrays would leave the cache.
    ours = replace(_ours(Game(GAME_1), {"name": "seg", "rho": rhos}, **settings), paths=1024)
    return Case("8 values of ρ, SEG's SDE, game 1", ours, step, drift, diffusion)


def dense_64() -> Case:
    eta, rho = 0.01, 0.1
    a, b, c = np.random.default_rng(0).normal(size=(3, 32, 32)) / 32**0.5
    a, c = a @ a.T, c @ c.T
    jacobian = np.block([[a, b], [-b.T, c]])
    shaping = np.eye(64) - rho * jacobian
    slope = -shaping @ jacobian
    kept, spread = np.eye(64) + eta / SUBSTEPS * slope, eta / SUBSTEPS**0.5 * shaping
    game = Game(quadratic={"A": a, "B": b, "C": c})
    return Case(
        "SEG's SDE, dense, 64 coordinates",
        _ours(
            game, {"name": "seg", "rho": rho}, noise={"additive": 1}, start=1, eta=eta, steps=500
        ),
        lambda xp, z, draw: kept @ z + spread @ draw,
        lambda z: slope @ z,
        lambda z: eta**0.5 * jnp.asarray(shaping),
    )


def penguins() -> Case:
    example = load_study(WORKFLOW / "examples" / "penguins.yaml").experiments["penguins"]
    sde = replace(example.series[0], models=("sde",), claims=())
    ours = replace(example, series=(sde,), paths=PATHS)
    eta, dt, batch = ours.eta, ours.eta / SUBSTEPS, 8
    bill, mass, flipper = np.ascontiguousarray(ours.game.data.T)
    spread = (eta * dt / 2 - dt**2 / 4) ** 0.5

    def by_row(z: Any, a: Any, b: Any, target: Any) -> Any:
        a, b = a + z[3], b + z[4]
        residual = z[0] * a + z[1] * b + z[2] - target
        return residual * a, residual * b, residual

    def step(xp: Any, z: Any, rows: Any) -> Any:
        terms = by_row(z, *(xp.take(column, rows, mode="clip") for column in (flipper, bill, mass)))
        weights = np.repeat([dt / 2 + spread, dt / 2 - spread], batch) / batch
        u, v, r = (weights @ term for term in terms)
        return (
            z[0] - u,
            z[1] - v,
            z[2] - r,
            z[3] * (1 - 2 * dt) + r * z[0],
            z[4] * (1 - 2 * dt) + r * z[1],
        )

    def fields(z: Any) -> Any:
        u, v, r = by_row(z, flipper, bill, mass)
        return jnp.stack([u, v, r, 2 * z[3] - r * z[0], 2 * z[4] - r * z[1]])

    def diffusion(z: Any) -> Any:
        # Only three directions are random, so a 3×3 Cholesky factor does.
        root = jnp.linalg.cholesky(eta / batch * jnp.cov(fields(z)[:3], bias=True))
        return jnp.vstack([root, -z[0] * root[2], -z[1] * root[2]])

    return Case(
        "SGDA's SDE, penguins", ours, step, lambda z: -fields(z).mean(axis=1), diffusion, len(mass)
    )


CASES = (grid_on_game_1, dense_64, penguins)
