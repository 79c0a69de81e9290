"""Each contender as a function from a number of Euler steps to the last points of all paths.

The peers record nothing on the way, which favours them.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import diffrax
import jax
import jax.numpy as jnp
import numpy as np
from cases import SUBSTEPS, Case

jax.config.update("jax_enable_x64", True)

Runner = Callable[[int], Any]
_CHUNK = 10  # Steps for which NumPy draws at once on JAX's behalf.


def _one_start(case: Case) -> Any:
    """By coordinate, and in a grid by series too."""
    start, count = case.experiment.start, len(case.experiment.series)
    return start if count == 1 else np.repeat(start[:, None], count, axis=1)


def _start(case: Case) -> Any:
    z = np.repeat(_one_start(case)[..., None], case.experiment.paths, axis=-1)
    return z if len(z) > 8 else tuple(z)


def _draw_shape(case: Case) -> tuple[int, int]:
    setup = case.experiment
    return setup.noise.width(setup.game) * (2 if case.rows else 1), setup.paths


def _numpy_draws(case: Case, *steps: int) -> Callable[[], Any]:
    generator, buffer = (
        np.random.Generator(np.random.SFC64(1)),
        np.empty((*steps, *_draw_shape(case))),
    )
    if case.rows:
        return lambda: generator.integers(case.rows, size=buffer.shape, dtype=np.uint32)
    return lambda: generator.standard_normal(out=buffer)


def vectorised_numpy(case: Case) -> Runner:
    def run(steps: int) -> Any:
        z, draw = _start(case), _numpy_draws(case)
        for _ in range(steps):
            z = case.step(np, z, draw())
        return z

    return run


def jax_own_draws(case: Case, generator: str) -> Runner:
    def body(z: Any, key: Any) -> Any:
        if case.rows:
            return case.step(
                jnp, z, jax.random.randint(key, _draw_shape(case), 0, case.rows, jnp.int32)
            ), None
        return case.step(jnp, z, jax.random.normal(key, _draw_shape(case))), None

    @partial(jax.jit, static_argnums=1)
    def scan(key: Any, steps: int) -> Any:
        return jax.lax.scan(body, _start(case), jax.random.split(key, steps))[0]

    return lambda steps: jax.block_until_ready(scan(jax.random.key(1, impl=generator), steps))


def jax_numpy_draws(case: Case) -> Runner:
    scan = jax.jit(
        lambda z, draws: jax.lax.scan(lambda z, d: (case.step(jnp, z, d), None), z, draws)[0]
    )

    def run(steps: int) -> Any:
        z, draw = _start(case), _numpy_draws(case, _CHUNK)
        for _ in range(steps // _CHUNK):
            z = jax.block_until_ready(scan(z, draw()))
        return z

    return run


def diffrax_euler(case: Case) -> Runner:
    dt, start = case.experiment.eta / SUBSTEPS, jnp.asarray(_one_start(case))
    shape = (case.diffusion(start).shape[-1],)

    def path(key: Any, steps: int) -> Any:
        # The fastest Brownian motion in Diffrax; it needs fixed steps and forward mode.
        noise = diffrax.ControlTerm(
            lambda t, z, _: case.diffusion(z), diffrax.UnsafeBrownianPath(shape, key)
        )
        terms = diffrax.MultiTerm(diffrax.ODETerm(lambda t, z, _: case.drift(z)), noise)
        options = {"max_steps": steps + 1, "adjoint": diffrax.ForwardMode()}
        return diffrax.diffeqsolve(
            terms, diffrax.Euler(), 0.0, steps * dt, dt, start, **options
        ).ys[-1]

    solve = jax.jit(jax.vmap(path, (0, None), -1), static_argnums=1)
    return lambda steps: solve(
        jax.random.split(jax.random.key(1), case.experiment.paths), steps
    ).block_until_ready()


PEERS: dict[str, Callable[[Case], Runner]] = {
    "NumPy": vectorised_numpy,
    "JAX, Threefry draws": partial(jax_own_draws, generator="threefry2x32"),
    "JAX, RBG draws": partial(jax_own_draws, generator="rbg"),
    "JAX, NumPy's draws": jax_numpy_draws,
    "Diffrax": diffrax_euler,
}
