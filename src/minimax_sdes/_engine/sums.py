"""Centred sums over paths, which merge without loss even where the mean dwarfs the spread."""

from dataclasses import dataclass, fields

import numpy as np

from .._problem.games import Array

SAMPLE_PATHS = 8


@dataclass(frozen=True)
class Sums:
    """By recorded step. The quantities are the coordinates, then ‖z‖², then the Hamiltonian."""

    count: int
    diverged: Array  # step
    mean: Array  # step, quantity
    second: Array  # step, quantity: Σ (value − mean)²
    third: Array  # step, quantity
    fourth: Array  # step, quantity
    products: Array  # step, coordinate, coordinate; empty where no covariance is kept
    samples: Array  # step, coordinate, path: the first few paths

    @staticmethod
    @np.errstate(all="ignore")
    def of(z: Array, gradients: Array, covariance: bool) -> "Sums":
        """The sums of points and their gradients, both by step, coordinate and path."""
        steps, dimension, count = z.shape
        values = np.empty((steps, dimension + 2, count))
        values[:, :dimension] = z
        np.einsum("sip,sip->sp", z, z, out=values[:, -2])
        values[:, -1] = np.einsum("sip,sip->sp", gradients, gradients) / 2
        lost = np.isnan(values[:, -2])
        # Shifting by one path first makes the spread of equal values exactly zero.
        origin = values[:, :, :1].copy()
        values -= origin
        offset = values.mean(axis=-1, keepdims=True)
        values -= offset
        squares = values * values
        kept = values[:, : dimension if covariance else 0]
        samples = np.full((steps, dimension, SAMPLE_PATHS), np.nan)
        samples[..., :count] = np.where(lost[:, None, :SAMPLE_PATHS], np.nan, z[..., :SAMPLE_PATHS])
        return Sums(
            count,
            lost.sum(axis=-1),
            (origin + offset)[..., 0],
            squares.sum(axis=-1),
            np.vecdot(squares, values),
            np.vecdot(squares, squares),
            kept @ kept.mT,
            samples,
        )

    @staticmethod
    def in_sequence(parts: list["Sums"]) -> "Sums":
        """The same paths over consecutive stretches of time."""
        arrays = ([getattr(part, field.name) for part in parts] for field in fields(Sums)[1:])
        return Sums(parts[0].count, *map(np.concatenate, arrays))

    @np.errstate(all="ignore")
    def __add__(self, other: "Sums") -> "Sums":
        count = self.count + other.count
        gap = other.mean - self.mean
        mine = self._about(-gap * (other.count / count))
        theirs = other._about(gap * (self.count / count))
        second, third, fourth, products = (a + b for a, b in zip(mine, theirs, strict=True))
        mean = self.mean + gap * (other.count / count)
        diverged = self.diverged + other.diverged
        return Sums(count, diverged, mean, second, third, fourth, products, self.samples)

    def _about(self, shift: Array) -> tuple[Array, Array, Array, Array]:
        """The sums about a centre that lies `shift` below the mean."""
        square = shift * shift
        kept = shift[:, : self.products.shape[-1]]
        return (
            self.second + self.count * square,
            self.third + shift * (3 * self.second + self.count * square),
            self.fourth + 4 * shift * self.third + square * (6 * self.second + self.count * square),
            self.products + self.count * kept[:, :, None] * kept[:, None, :],
        )
