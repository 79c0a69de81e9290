"""Finding the equilibrium z* that distances are measured from."""

import itertools

import numpy as np

from .._problem.constraints import Constraints
from .._problem.games import Array, BaseGame
from .._problem.noise import NoNoise
from .affine import AffineField


@np.errstate(all="ignore")
def find_equilibrium(game: BaseGame, start: Array, constraints: Constraints | None) -> Array | None:
    try:
        found = _root(game, start)
    except np.linalg.LinAlgError:
        return None
    if found is None or constraints is None:
        return found
    return found if np.array_equal(constraints.project(found), found) else None


def _root(game: BaseGame, start: Array) -> Array | None:
    if game.is_affine:
        # Where there are many, the one nearest the start.
        field = AffineField.at(game, NoNoise(0 * start), start)
        move = np.linalg.pinv(field.tangent[..., :-1]) @ (field.tangent @ field.located(start))
        found = start - field.whole_vector(move[..., 0])
        if (
            not game.field(0 * start[:, None]).any()
            and np.abs(found).max() < 1e-9 * np.abs(start).max()
        ):
            found = np.zeros_like(start)
        return found if _is_root(game, found, start) else None
    from scipy import optimize

    # Newton's method can wander off where the field fades, so it restarts nearer the origin.
    for share, method in itertools.product((1, 1 / 2, 1 / 8), ("hybr", "lm")):
        found = optimize.root(
            lambda z: game.field(z[:, None])[:, 0],
            share * start,
            jac=lambda z: game.tangent(z)[:, :-1],
            method=method,
            tol=1e-13,
        ).x
        if _is_root(game, found, start) and _is_settled(game, found):
            return np.where(np.abs(found) < 1e-13 * np.abs(start).max(), 0.0, found)
    return None


def _is_root(game: BaseGame, point: Array, start: Array) -> bool:
    sizes = np.abs(game.field(np.column_stack([point, start, point + 1]))).max(axis=0)
    return bool(sizes[0] <= 1e-8 * np.nanmax(sizes))


def _is_settled(game: BaseGame, point: Array) -> bool:
    """A field that only fades away, like exp(−x), is small, yet leaves Newton's next step long."""
    jacobian, field = game.tangent(point)[:, :-1], game.field(point[:, None])
    if not np.isfinite(jacobian).all():
        return False
    rows = np.abs(jacobian).max(axis=1, keepdims=True) + 1e-300
    step = np.linalg.pinv(jacobian / rows) @ (field / rows)
    return bool(np.abs(step).max() <= 1e-4 * (1 + np.abs(point).max()))
