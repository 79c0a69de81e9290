"""Exact fourth moments under multiplicative noise, which calibrate tests on its heavy tails."""

from collections.abc import Callable

import numpy as np

from .._problem import schemes
from .._problem.games import Array
from .._problem.noise import Multiplicative
from .affine import MatrixOracle
from .dynamics import Dynamics
from .law import normal_quadrature
from .propagation import kron

_MAX_PAIRS = 16
_DRAWS_IN_A_STEP = {"algorithm": 1, "sde": 2, "sde2": 4}


@np.errstate(all="ignore")
def kurtosis_bound(dynamics: Dynamics, model: str, steps: Array) -> Array | None:
    """E(z − Ez)⁴ / Var(z)² plus its rounding error, by step and coordinate, where it is known."""
    experiment, field = dynamics.experiment, dynamics.field
    if not isinstance(experiment.noise, Multiplicative) or dynamics.series.is_scheduled:
        return None
    if len(field.tangent) > _MAX_PAIRS:
        return None
    matrices, weights = _step_matrices(dynamics, model)
    squares = kron(matrices, matrices).reshape(*matrices.shape[:2], 81).transpose(1, 0, 2)
    gram = (weights * squares.mT) @ squares
    operator = gram.reshape(-1, 9, 9, 9, 9).transpose(0, 1, 3, 2, 4).reshape(-1, 81, 81)

    # z̃⊗z̃⊗z̃⊗z̃ holds every lower moment too, since z̃ ends in 1.
    start = field.located(experiment.start)
    tensor = kron(kron(start, start), kron(start, start))
    counts = np.asarray(steps) * experiment.substeps_of(model)
    gaps = np.diff(counts, prepend=0)
    powers = {gap: np.linalg.matrix_power(operator, gap) for gap in set(gaps.tolist())}
    tensors = np.array([tensor := powers[gap] @ tensor for gap in gaps]).reshape(
        len(gaps), -1, 3, 3, 3, 3
    )
    i = np.arange(2)
    mean, second = tensors[..., i, 2, 2, 2], tensors[..., i, i, 2, 2]
    third, fourth = tensors[..., i, i, i, 2], tensors[..., i, i, i, i]
    centred = fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4
    rounding = 64 * np.finfo(float).eps * counts[:, None, None] * fourth.sum(-1, keepdims=True)
    return field.whole_vector((centred + rounding) / (second - mean**2) ** 2)


def _step_matrices(dynamics: Dynamics, model: str) -> tuple[Array, Array]:
    """One step's matrix on z̃ at each node of a quadrature that is exact for its fourth power."""
    experiment, series, field = dynamics.experiment, dynamics.series, dynamics.field
    count = _DRAWS_IN_A_STEP[model] * (1 + series.is_independent)
    if experiment.has_two_point_draws(series, model):
        points, weights = normal_quadrature(2, count)  # The nodes are ±1.
    else:
        points, weights = normal_quadrature(3 if series.is_independent else 5, count)
    unused = iter(points)
    scale, parameter = (field.by_block(v)[..., None] for v in (series.scale, series.parameter))

    def fresh(
        *, expanded: bool = False, lag: float = 0.0, amplitude: float = 1.0
    ) -> Callable[[Array], Array]:
        first = second = MatrixOracle.of(field.coupled(next(unused)))
        if series.is_independent:
            second = MatrixOracle.of(field.coupled(next(unused)))
        return lambda z: -scale * series.method.direction(expanded)(z, first, second, parameter)

    moved = schemes.step(model, np.eye(2, 3), fresh, experiment)
    last_row = np.broadcast_to([0.0, 0.0, 1.0], (*moved.shape[:2], 1, 3))
    return np.concatenate([moved, last_row], axis=-2), weights
