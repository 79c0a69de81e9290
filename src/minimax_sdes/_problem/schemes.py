"""One time step of each model, for any method, game and noise. docs/mathematics.md derives them."""

import math
from collections.abc import Callable
from typing import Protocol

from .._methods.base import Vector
from .experiment import Setup


class FreshVelocity(Protocol):
    def __call__(
        self, *, expanded: bool = False, lag: float = 0.0, amplitude: float = 1.0
    ) -> Callable[[Vector], Vector]:
        """z ↦ −ηₜ∘G(z) under new draws, with the schedulers read `lag` earlier.

        `expanded` picks the G of the SDE, and `amplitude` multiplies additive noise.
        """


def step(model: str, z: Vector, fresh: FreshVelocity, experiment: Setup) -> Vector:
    eta, dt = experiment.eta, experiment.eta / experiment.substeps
    if model == "algorithm":
        return z + eta * fresh()(z)
    if model == "sde2":
        return _second_order(z, fresh, eta, dt)
    if experiment.is_additive:
        # G is affine in the noise, so this is Euler–Maruyama with no matrix square root.
        return z + dt * fresh(expanded=True, amplitude=math.sqrt(eta / dt))(z)
    drift, noise = _split(fresh(expanded=True)(z), fresh(expanded=True)(z), eta, dt)
    return z + drift + noise


def _split(first: Vector, second: Vector, eta: float, dt: float) -> tuple[Vector, Vector]:
    """Two parts whose sum has exactly the mean dt·E and the covariance η·dt·Cov of the draws.

    No expectation is taken, so a step of a finite sum makes no pass over the data.
    """
    return dt / 2 * (first + second), math.sqrt(eta * dt / 2 - dt**2 / 4) * (first - second)


def _second_order(z: Vector, fresh: FreshVelocity, eta: float, dt: float) -> Vector:
    # The order-2 SDE reads the optimizer's G a time η/2 upstream. Euler's own error is a lag of
    # dt/2, so taking that off cancels it.
    lag = (eta - dt) / 2
    upstream = z - lag * fresh()(z)
    drift, noise = _split(fresh(lag=lag)(upstream), fresh(lag=lag)(upstream), eta, dt)
    # A difference carries the noise upstream too: −lag·∇(velocity)·noise, for the whole noise,
    # of whose variance `noise` holds the share 1 − dt/(2η).
    probe = fresh(lag=lag)
    carried = eta * (probe(upstream - lag / (eta - dt / 2) * noise) - probe(upstream))
    return z + drift + noise + carried
