"""Exact moments on an affine field: of the recursions that are simulated, and of the SDEs."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._problem.experiment import Series, Setup
from .._problem.games import Array
from .affine import AffineField, has_covariance
from .law import Law
from .propagation import AdditiveMap, LiftedMap, State, Step, kron, repeated

Time = Array | float


@dataclass(frozen=True)
class Moments:
    """By time. `covariance` is None where it is too large to keep."""

    mean: Array
    variance: Array
    covariance: Array | None
    sq_norm: Array
    hamiltonian: Array


def has_exact_moments(experiment: Setup) -> bool:
    return experiment.game.is_affine and has_covariance(experiment.game, experiment.noise)


class Velocity:
    """−ηₜ∘G, with the schedulers of a series."""

    def __init__(self, field: AffineField, series: Series, expanded: bool) -> None:
        self.law = Law(field, series, expanded, variable=bool(series.parameter_decay))
        self._series = series
        self._scale = field.augmented(series.scale)

    def _schedules(self, t: Time) -> tuple[Array, Time]:
        series = self._series
        return self._scale * (1 + t) ** -series.decay, (1 + t) ** -series.parameter_decay

    def drift(self, t: Time) -> Array:
        weight, s = self._schedules(t)
        return -weight * self.law.mean(s)

    def covariance(self, t: Time, second_moment: Array) -> Array:
        weight, s = self._schedules(t)
        return weight * self.law.covariance(second_moment, s) * weight.mT


class Dynamics:
    """One series of an experiment on an affine field."""

    def __init__(self, experiment: Setup, series: Series, field: AffineField | None = None):
        self.experiment, self.series = experiment, series
        self.field = field or AffineField.of(experiment)
        self._identity = np.eye(self.field.size + 1)
        start = self.field.located(experiment.start)
        self._start = State(start, np.zeros_like(start @ start.mT))

    @cached_property
    def of_optimizer(self) -> Velocity:
        return Velocity(self.field, self.series, expanded=False)

    @cached_property
    def of_sde(self) -> Velocity:
        if self.series.method.expansion is self.series.method.update:
            return self.of_optimizer
        return Velocity(self.field, self.series, expanded=True)

    @np.errstate(all="ignore")
    def discrete(self, model: str, steps: Array, eta: float | None = None) -> Moments:
        """The optimizer, or the scheme that stands for an SDE, after these optimizer steps."""
        eta = eta or self.experiment.eta
        substeps = self.experiment.substeps_of(model)
        dt, counts = eta / substeps, np.asarray(steps) * substeps
        if not self.series.is_scheduled:
            step = self._step(model, 0.0, eta, dt)
            unit: AdditiveMap | LiftedMap
            if self.experiment.is_additive:
                unit = AdditiveMap(step.linear, step.constant_source())
            else:
                lifted = LiftedMap.matrix(kron(step.linear, step.linear), step.source_matrix())
                unit = LiftedMap(step.linear, lifted)
            return self._moments(repeated(unit, self._start, counts))
        state, states = self._start, []
        at_once = max(1, 2**17 // state.covariance.size) if self.experiment.is_additive else 1
        for done, count in zip([0, *counts], counts, strict=False):
            for first in range(done, count, at_once):
                if at_once == 1:
                    state = self._step(model, first * dt, eta, dt)(state)
                    continue
                times = dt * np.arange(first, min(first + at_once, count))
                step = self._step(model, times[:, None, None, None], eta, dt)
                state = AdditiveMap(step.linear, step.constant_source()).folded()(state)
            states.append(state)
        return self._moments(states)

    @np.errstate(all="ignore")
    def continuous(self, model: str, steps: Array, eta: float | None = None) -> Moments:
        """The SDE itself at the times steps·η, from the differential equations of its moments."""
        from scipy.linalg import expm

        eta = eta or self.experiment.eta
        if self.series.is_scheduled:
            return self._moments(self._integrated(model, np.asarray(steps) * eta, eta))
        generator = self.generator(model, 0.0, eta)
        drift = generator.linear
        if not self.experiment.is_additive:
            transport = kron(drift, self._identity) + kron(self._identity, drift)
            lifted = LiftedMap.matrix(transport, generator.source_matrix())
            whole = LiftedMap(expm(eta * drift), expm(eta * lifted))
            return self._moments(repeated(whole, self._start, np.asarray(steps)))
        # Van Loan's block exponential, over a time short enough for exp(−drift) to stay small.
        parts = math.ceil(1 + eta * np.abs(drift[..., :-1]).sum(axis=-1).max())
        block = np.block([[-drift, generator.constant_source()], [0 * drift, drift.mT]])
        upper, lower = np.split(np.split(expm(eta / parts * block), 2, axis=-1)[1], 2, axis=-2)
        unit = AdditiveMap(lower.mT, lower.mT @ upper)
        return self._moments(repeated(unit, self._start, np.asarray(steps) * parts))

    def generator(self, model: str, t: float, eta: float) -> Step:
        if model == "sde":
            velocity = self.of_sde
            return Step(velocity.drift(t), lambda second: eta * velocity.covariance(t, second))
        velocity, lag = self.of_optimizer, eta / 2
        late = velocity.drift(t - lag)
        back, carry = self._identity - lag * velocity.drift(t), self._identity - lag * late

        def source(second: Array) -> Array:
            return eta * carry @ velocity.covariance(t - lag, back @ second @ back.mT) @ carry.mT

        return Step(late @ back, source)

    def _step(self, model: str, t: Time, eta: float, dt: float) -> Step:
        velocity = self.of_sde if model == "sde" else self.of_optimizer
        drift, noise = velocity.drift, velocity.covariance
        if model != "sde2":
            return Step(self._identity + dt * drift(t), lambda second: eta * dt * noise(t, second))
        lag = (eta - dt) / 2
        reach = lag * eta / (eta - dt / 2)
        late = drift(t - lag)
        back, carry = self._identity - lag * drift(t), self._identity - reach * late

        def source(second: Array) -> Array:
            early = lag**2 * noise(t, second)
            upstream = noise(t - lag, back @ second @ back.mT + early)
            carried = carry @ upstream @ carry.mT + reach**2 * noise(t - lag, upstream)
            return dt**2 * (late @ early @ late.mT + upstream / 2) + (eta - dt / 2) * dt * carried

        return Step(self._identity + dt * late @ back, source)

    def _integrated(self, model: str, times: Array, eta: float) -> list[State]:
        from scipy.integrate import solve_ivp

        def unpacked(flat: Array) -> State:
            both = flat.reshape(*self._start.mean.shape[:2], -1)
            return State(both[..., :1], both[..., 1:])

        def slope(t: float, flat: Array) -> Array:
            state, generator = unpacked(flat), self.generator(model, t, eta)
            moved = generator.linear @ state.covariance
            noise = generator.source(state.covariance + state.mean @ state.mean.mT)
            return np.concatenate(
                [generator.linear @ state.mean, moved + moved.mT + noise], -1
            ).ravel()

        flat = np.concatenate([self._start.mean, self._start.covariance], axis=-1).ravel()
        states = []
        for start, end in zip([0.0, *times], times, strict=False):
            if end > start:
                # Entries that cancel to zero are held to the size of their mean or covariance.
                soon = min(end - start, eta)
                size = np.abs(flat) + soon * np.abs(
                    [slope(start + s, flat) for s in (0, soon)]
                ).max(0)
                state = unpacked(size)
                state.mean[:] = state.mean[:, :-1].max(axis=(1, 2), keepdims=True)
                state.covariance[:] = state.covariance.max(axis=(1, 2), keepdims=True)
                floor = 1e-13 * size + 1e-100
                solved = solve_ivp(slope, (start, end), flat, "DOP853", rtol=1e-12, atol=floor)
                flat = solved.y[:, -1] if solved.success else np.nan * flat
            states.append(unpacked(flat))
        return states

    def _moments(self, states: list[State]) -> Moments:
        field = self.field
        means = np.array([state.mean for state in states])
        mean = field.origin + field.whole_vector(means[..., 0])
        variance = field.whole_vector(np.array([s.covariance.diagonal(0, 1, 2) for s in states]))
        curvature = field.tangent.mT @ field.tangent
        spread = np.array([np.sum(curvature * state.covariance) for state in states])
        covariance = None
        if self.experiment.keeps_covariance:
            covariance = field.whole_matrix(np.array([state.covariance for state in states]))
        hamiltonian = (np.sum((field.tangent @ means) ** 2, axis=(1, 2, 3)) + spread) / 2
        return Moments(mean, variance, covariance, np.sum(mean**2 + variance, axis=1), hamiltonian)
