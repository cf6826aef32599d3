"""Each baseline's Step II: a probability for every bit string, and its objective at each step."""

from collections.abc import Sequence

import numpy as np
import torch

from qel.circuits.observables import probabilities
from qel.circuits.qaoa import qaoa_state
from qel.extremize.search import Search
from qel.models.base import Model
from qel.optimizers.adam import adam
from qel.streams import streams

Searched = tuple[np.ndarray, np.ndarray]
RELAXED_STARTS = 32


def without_training(weights: np.ndarray, merits: np.ndarray) -> Searched:
    chances = weights / weights.sum(axis=1, keepdims=True)
    return chances, (chances * merits).sum(axis=1, keepdims=True)


def qaoa(merits: np.ndarray, layers: int, epochs: int) -> Searched:
    """Maximise the mean merit, from the angles of a slow sweep from the mixer to the cost."""
    deviation = merits.std(axis=1, keepdims=True)
    cost = torch.tensor((merits - merits.mean(axis=1, keepdims=True)) / np.where(deviation, deviation, 1)).float()
    progress = ((torch.arange(layers) + 0.5) / layers).repeat(len(merits), 1)
    gammas, betas = (1.2 * progress).requires_grad_(), (0.6 * (1 - progress)).requires_grad_()

    def chances() -> torch.Tensor:
        return probabilities(qaoa_state(cost, gammas, betas))

    loss = adam(lambda: -(chances() * cost).sum(1), [([gammas, betas], 0.05)], epochs, decay=True)
    return chances().detach().numpy(), merits.mean(axis=1, keepdims=True) - deviation * loss.numpy()


def relaxed_ascent(model: Model, search: Search, merits: np.ndarray, seeds: Sequence[int], epochs: int) -> Searched:
    """Classical extremal learning: train the frozen network's inputs inside the unit cube, from many starts.

    The answer is the best of all the corners that the inputs came nearest to on their way.
    """
    starts = [rng.random((RELAXED_STARTS, len(search.space))) for rng in streams(seeds, "starts")]
    inputs, visited = model.tensor(np.array(starts)).requires_grad_(), np.zeros(merits.shape, dtype=bool)

    def keep_inside() -> None:
        np.put_along_axis(visited, search.space.outcomes_of(inputs.detach().clamp_(0, 1).round().numpy()), True, axis=1)

    keep_inside()
    loss = adam(lambda: -search.merit(inputs).mean(1), [([inputs], 0.05)], epochs, after_step=keep_inside)
    best = np.where(visited, merits, -np.inf).argmax(axis=1)
    return (np.arange(merits.shape[1]) == best[:, None]).astype(float), -loss.numpy()
