"""The three rules by which a claim is judged. A verdict follows from an interval alone."""

from dataclasses import dataclass

import numpy as np

from qel.report.intervals import mean_interval, share_interval

HOLDS, FAILS, UNCLEAR = "holds", "does not hold", "cannot be told"
NEGLIGIBLE = 0.05
"""A difference in success smaller than this supports no claim of an effect."""


@dataclass(frozen=True)
class Claim:
    claim: str
    measure: str
    value: float
    low: float
    high: float
    verdict: str


def _verdict(holds: bool, fails: bool) -> str:
    return HOLDS if holds else FAILS if fails else UNCLEAR


def share_above(claim: str, measure: str, flags: np.ndarray, least: float = 0.5) -> Claim:
    """It happens in more than `least` of the seeds."""
    share, low, high = share_interval(flags)
    return Claim(claim, f"{measure} (needs over {least:g})", share, low, high, _verdict(low > least, high < least))


def increase(claim: str, measure: str, differences: np.ndarray, tried: int = 1) -> Claim:
    """The seeds' differences are above zero. If these are the best of several `tried`, the interval widens for that."""
    mean, low, high = mean_interval(differences.astype(float), 1 - 0.05 / tried)
    return Claim(claim, f"{measure} (needs over 0)", mean, low, high, _verdict(low > 0, high < NEGLIGIBLE))


def no_increase(claim: str, measure: str, differences: np.ndarray) -> Claim:
    mean, low, high = mean_interval(differences.astype(float))
    return Claim(
        claim, f"{measure} (needs under {NEGLIGIBLE})", mean, low, high, _verdict(high < NEGLIGIBLE, low > NEGLIGIBLE)
    )
