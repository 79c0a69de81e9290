"""SEG on dense games, finite sums and JAX functions, against hand-written NumPy and JAX.

Times are of the processor, on one core, for one step of one path. Compilation is left out.
The peers record nothing on the way, which favours them.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import timing  # isort: split

import jax
import jax.numpy as jnp
import numpy as np

from minimax_sdes import Experiment, Game
from minimax_sdes._engine.simulate import simulate

jax.config.update("jax_enable_x64", True)

PATHS, ETA, RHO, SIGMA, START = 1024, 0.01, 0.05, 0.1, 0.1

TABLE_ROWS = 32
"""Few, since each of our three records costs a pass over the table, and the peer makes none."""

Runner = Callable[[int], Any]


@dataclass(frozen=True)
class Case:
    game: Game
    noise: dict[str, Any]
    steps: int
    peers: dict[str, Runner]


def seg(field: Callable[[Any, Any], Any], z: Any, draw: Any) -> Any:
    return z - ETA * field(z - RHO * field(z, draw), draw)


def in_numpy(field: Callable[[Any, Any], Any], dimension: int, rows: int = 0) -> Runner:
    """`field` takes all paths at once, as rows."""

    def run(steps: int) -> Any:
        z, generator = np.full((PATHS, dimension), START), np.random.Generator(np.random.SFC64(1))
        for _ in range(steps):
            draw = generator.integers(rows, size=PATHS) if rows else generator.normal(size=z.shape)
            z = seg(field, z, draw)
        return z

    return run


def in_jax(
    field: Callable[[Any, Any], Any], dimension: int, rows: int = 0, batch: int = 1
) -> Runner:
    """A jitted scan over the steps, of `field` vmapped over the paths."""

    def step(z: Any, key: Any) -> Any:
        if rows:
            draw = jax.random.randint(key, (PATHS, batch), 0, rows, jnp.int32)
        else:
            draw = jax.random.normal(key, z.shape)
        return seg(jax.vmap(field), z, draw), None

    @partial(jax.jit, static_argnums=1)
    def scan(z: Any, steps: int) -> Any:
        return jax.lax.scan(step, z, jax.random.split(jax.random.key(1), steps))[0]

    return lambda steps: scan(jnp.full((PATHS, dimension), START), steps).block_until_ready()


def matrices(size: int, *terms: int) -> tuple[dict[str, Any], Any]:
    """A game's A, B and C, and its Jacobian."""
    a, b, c = np.random.default_rng(0).normal(size=(3, *terms, size, size)) / size**0.5
    a, c = a @ a.swapaxes(-1, -2), c @ c.swapaxes(-1, -2)
    return {"A": a, "B": b, "C": c}, np.block([[a, b], [-b.swapaxes(-1, -2), c]])


def dense(size: int, steps: int) -> Case:
    parts, jacobian = matrices(size)

    def field(z: Any, draw: Any) -> Any:
        return z @ jacobian.T + SIGMA * draw

    peers = {"NumPy": in_numpy(field, 2 * size), "JAX": in_jax(field, 2 * size)}
    return Case(Game(quadratic=parts), {"additive": SIGMA}, steps, peers)


def finite_sum(size: int, steps: int, terms: int = 100) -> Case:
    parts, jacobians = matrices(size, terms)
    held = jnp.asarray(jacobians)

    def gathered(z: Any, rows: Any) -> Any:
        return np.einsum("pij,pj->pi", jacobians[rows], z)

    def grouped(z: Any, rows: Any) -> Any:
        order, result = np.argsort(rows), np.empty_like(z)
        groups = np.split(order, np.cumsum(np.bincount(rows, minlength=terms))[:-1])
        for jacobian, paths in zip(jacobians, groups, strict=True):
            result[paths] = z[paths] @ jacobian.T
        return result

    peers = {
        "NumPy": in_numpy(gathered, 2 * size, terms),
        "NumPy, grouped by term": in_numpy(grouped, 2 * size, terms),
        "JAX": in_jax(lambda z, rows: held[rows[0]] @ z, 2 * size, terms),
    }
    return Case(Game(quadratic=parts), {"minibatch": 1}, steps, peers)


def chain(x: Any, y: Any) -> Any:
    return jnp.tanh(x) @ y + (x * jnp.roll(x, 1)).sum() / 4 + (x**4 - y**4).sum() / 4


def network(x: Any, y: Any, row: Any) -> Any:
    """A regression with one hidden layer, whose inputs y shifts."""
    weights = x.reshape(len(y) + 1, -1)
    return (jnp.tanh((row[:-1] + y) @ weights[:-1]) @ weights[-1] - row[-1]) ** 2 - y @ y


def field_of(loss: Callable[..., Any], x_size: int, z: Any, *arguments: Any) -> Any:
    of_x, of_y = jax.grad(loss, (0, 1))(z[:x_size], z[x_size:], *arguments)
    return jnp.concatenate([of_x, -of_y])


def function(size: int, steps: int) -> Case:
    peer = in_jax(lambda z, draw: field_of(chain, size, z) + SIGMA * draw, 2 * size)
    game = Game(function=chain, sizes={"x": size, "y": size})
    return Case(game, {"additive": SIGMA}, steps, {"JAX": peer})


def function_on_data(inputs: int, hidden: int, steps: int, batch: int = 8) -> Case:
    data, x_size = (
        np.random.default_rng(0).normal(size=(TABLE_ROWS, inputs + 1)),
        (inputs + 1) * hidden,
    )
    held = jnp.asarray(data)

    def mean_loss(x: Any, y: Any, rows: Any) -> Any:
        return jax.vmap(network, (None, None, 0))(x, y, held[rows]).mean()

    peer = in_jax(partial(field_of, mean_loss, x_size), x_size + inputs, len(data), batch)
    game = Game(function=network, sizes={"x": x_size, "y": inputs}, data=data)
    return Case(game, {"minibatch": batch}, steps, {"JAX": peer})


def ours(case: Case) -> Callable[[], Any]:
    settings = {"start": START, "eta": ETA, "steps": case.steps, "paths": PATHS, "records": 1}
    methods = [{"name": "seg", "rho": RHO, "models": ["algorithm"]}]
    experiment = Experiment(case.game, noise=case.noise, methods=methods, **settings)
    return partial(simulate, experiment._experiment, [0], range(PATHS))


CASES = {
    "dense, 20 coordinates": partial(dense, 10, 500),
    "dense, 100": partial(dense, 50, 100),
    "dense, 512": partial(dense, 256, 30),
    "sum of 100 games, 4 coordinates": partial(finite_sum, 2, 1000),
    "sum of 100 games, 40": partial(finite_sum, 20, 100),
    "sum of 100 games, 200": partial(finite_sum, 100, 20),
    "function, 2 coordinates": partial(function, 1, 500),
    "function, 100": partial(function, 50, 40),
    "function, 2000": partial(function, 1000, 15),
    "function on data, 14 coordinates": partial(function_on_data, 2, 4, 200),
    "function on data, 2008": partial(function_on_data, 40, 48, 30),
}


def main(*words: str) -> None:
    """With `words`, only the cases that have one of them in their names."""
    for name, make in CASES.items():
        if not words or any(word in name for word in words):
            case = make()
            peers = {peer: partial(run, case.steps) for peer, run in case.peers.items()}
            seconds = timing.median_seconds({"ours": ours(case)} | peers)
            timing.show(name, {who: 1e9 * one / case.steps / PATHS for who, one in seconds.items()})


if __name__ == "__main__":
    main(*sys.argv[1:])
