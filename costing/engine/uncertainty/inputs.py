"""The uncertain inputs, each drawn at random or moved to an end, and the fraction they give."""

from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import sha256
from math import log, sqrt

import numpy as np
from numpy.typing import NDArray

from core.statistics.intervals import Z_95
from costing.engine.fractions import SMOKERS, BySmoking

Values = float | NDArray[np.float64]
ByKind = Mapping[str, Values]
# How far one-way sensitivity moves an input that gives no precision.
SWING = 0.2
# No beta distribution has a standard error as large as that of a sample of one.
LEAST_CONCENTRATION = 0.01


def known(figures: BySmoking | None) -> dict[str, float]:
    return {kind: value for kind in SMOKERS if (value := getattr(figures, kind, None)) is not None}


def fraction_of(shares: ByKind, ratios: ByKind, *, halved: bool, keep_negative: bool) -> Values:
    if "current" in ratios and "current" in shares:
        excess = shares["current"] * (ratios["current"] - 1)
        if "former" in ratios:
            excess = excess + shares.get("former", 0.0) * (ratios["former"] - 1)
    else:
        ever = shares["ever"] if "ever" in shares else shares["current"] + shares["former"]
        excess = ever * (ratios["ever"] - 1)
    if halved:
        excess = excess / 2
    if not keep_negative:
        excess = np.maximum(excess, 0.0)
    return excess / (excess + 1)


@dataclass(frozen=True)
class Streams:
    """Random numbers by name: the same name gives the same draws, whatever was drawn before."""

    seed: int
    draws: int

    def named(self, *name: str) -> np.random.Generator:
        digest = sha256(repr((self.seed, name)).encode()).digest()
        return np.random.Generator(np.random.PCG64(int.from_bytes(digest[:16], "big")))


@dataclass(frozen=True, eq=False)
class RelativeRisk:
    name: str
    ratios: dict[str, float]
    limits: dict[str, tuple[float, float]]

    def drawn(self, streams: Streams) -> ByKind:
        """Log-normal, with the estimate as its median and the width of the 95% interval."""
        ratios: dict[str, Values] = dict(self.ratios)
        for kind, (lower, upper) in self.limits.items():
            stream = streams.named("risk", self.name, kind, f"{lower:g} to {upper:g}")
            normal = stream.standard_normal(streams.draws)
            ratios[kind] = self.ratios[kind] * np.exp(normal * (log(upper / lower) / (2 * Z_95)))
        return ratios

    def moved(self, sign: int) -> ByKind:
        def end(kind: str, ratio: float) -> float:
            if kind in self.limits:
                return self.limits[kind][sign > 0]
            return max(ratio + sign * SWING * abs(ratio - 1), ratio / 2)

        return {kind: end(kind, ratio) for kind, ratio in self.ratios.items()}


@dataclass(frozen=True, eq=False)
class Prevalence:
    name: str
    shares: dict[str, float]
    sample_size: float | None
    errors: dict[str, float]

    @property
    def varies(self) -> bool:
        return any(map(self._concentration, self.shares))

    @property
    def _parts(self) -> list[str]:
        """The kinds of smoker that do not overlap."""
        parts: list[str] = [kind for kind in ("current", "former") if kind in self.shares]
        return parts if "current" in parts else ["ever"]

    def _concentration(self, kind: str) -> float | None:
        """The sum of the parameters of a beta distribution with this share's precision."""
        share = self.shares[kind]
        if not 0 < share < 1:
            return None
        if error := self.errors.get(kind):
            return max(share * (1 - share) / error**2 - 1, LEAST_CONCENTRATION)
        return self.sample_size or None

    def drawn(self, streams: Streams) -> ByKind:
        shares: dict[str, Values] = dict(self.shares)
        parts = [self.shares[kind] for kind in self._parts]
        if self.sample_size and not self.errors and sum(parts) <= 1:
            counts = np.array([*parts, 1 - sum(parts)]) * self.sample_size
            drawn = streams.named("prevalence", self.name).dirichlet(counts, streams.draws)
            shares.update(zip(self._parts, np.ascontiguousarray(drawn.T), strict=False))
            return self._consistent(shares)
        for kind, share in self.shares.items():
            if size := self._concentration(kind):
                stream = streams.named("prevalence", self.name, kind)
                shares[kind] = stream.beta(share * size, (1 - share) * size, streams.draws)
        return self._consistent(shares)

    def moved(self, sign: int) -> ByKind:
        def end(kind: str, share: float) -> float:
            size = self._concentration(kind)
            error = self.errors.get(kind) or (size and sqrt(share * (1 - share) / size))
            step = Z_95 * error if error else SWING * share
            return min(max(share + sign * step, 0.0), max(share, 1.0))

        return self._consistent({kind: end(kind, share) for kind, share in self.shares.items()})

    def _consistent(self, shares: dict[str, Values]) -> ByKind:
        """Smokers stay within everyone, and ever smokers with no error of their own follow."""
        if "former" in self._parts:
            shares["former"] = np.clip(1 - shares["current"], 0.0, shares["former"])
        if "ever" in shares and "current" in shares and "ever" not in self.errors:
            change = sum(shares[kind] - self.shares[kind] for kind in self._parts)
            shares["ever"] = np.clip(self.shares["ever"] + change, 0.0, 1.0)
        return shares


@dataclass(frozen=True)
class Estimate:
    """A fraction that was given, with what it would add to each total if it were 1."""

    cause: str
    component: str
    fraction: float
    limits: tuple[float, float] | None
    amounts: dict[str, float]

    def drawn(self, streams: Streams) -> Values:
        """Normal on each side of the estimate, so that it meets both limits.

        One model gives all of a component's fractions, and they err together: they share a draw.
        """
        if not self.limits:
            return self.fraction
        normal = streams.named("fractions", self.component).standard_normal(streams.draws)
        below, above = (abs(limit - self.fraction) / Z_95 for limit in self.limits)
        return self.fraction + normal * np.where(normal < 0, below, above)

    def moved(self, sign: int) -> float:
        if self.limits:
            return self.limits[sign > 0]
        return self.fraction + sign * SWING * abs(self.fraction)


@dataclass(frozen=True)
class Count:
    """Deaths that were counted, and how many they stand for once weighted or scaled up."""

    name: str
    deaths: float
    stands_for: float

    def drawn(self, streams: Streams) -> Values:
        """As a multiple of the count."""
        return streams.named("deaths", self.name).gamma(self.deaths, 1 / self.deaths, streams.draws)
