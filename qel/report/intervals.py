"""Means with 95% confidence intervals."""

import numpy as np
from scipy.special import stdtrit

Z_95 = 1.959964


def mean_interval(values: np.ndarray, level: float = 0.95) -> tuple[float, float, float]:
    """(mean, low, high) of the finite values, by Student's t."""
    finite = values[np.isfinite(values)]
    if len(finite) < 2:
        return (float(finite[0]) if len(finite) else np.nan), np.nan, np.nan
    mean = float(finite.mean())
    reach = float(stdtrit(len(finite) - 1, (1 + level) / 2) * finite.std(ddof=1) / np.sqrt(len(finite)))
    return mean, mean - reach, mean + reach


def share_interval(flags: np.ndarray) -> tuple[float, float, float]:
    """(share, low, high) by Wilson's method, which stays sensible at shares of 0 and 1."""
    count, share = len(flags), float(np.mean(flags))
    shrink = 1 + Z_95**2 / count
    centre = (share + Z_95**2 / (2 * count)) / shrink
    reach = Z_95 * np.sqrt(share * (1 - share) / count + Z_95**2 / (4 * count**2)) / shrink
    return share, float(np.clip(centre - reach, 0, share)), float(np.clip(centre + reach, share, 1))
