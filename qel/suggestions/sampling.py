"""Stage 4: sample the extremizers, drop what is invalid, measured or repeated, and keep the model's best."""

import numpy as np
import torch

from qel.bundle import Bundle
from qel.errors import InputError
from qel.extremize.training import LISTED_QUBITS
from qel.models.base import Model
from qel.models.closed_form.blend import Blend
from qel.models.fitting import restore
from qel.suggestions.job import SuggestJob
from qel.suggestions.merit import Merit
from qel.suggestions.pool import near, permitted, sampled_points

DEVIATIONS_90 = 1.6449
SAME_AS_MEASURED, SAME_AS_PICKED = 0.01, 0.05
"""Continuous settings this close, as a share of their range, count as a repeat."""
SHORTLIST, MOST_PENDING = 300, 100


def _eligible(job: SuggestJob, pool: np.ndarray, closeness: float) -> np.ndarray:
    """The positions of the pool's valid, untried and distinct points."""
    table = job.experiments
    first = np.sort(np.unique(pool, axis=0, return_index=True)[1])
    tried = near(table, pool[first], np.concatenate([table.points, table.pending]), closeness)
    return np.asarray(first[permitted(table, pool[first]) & ~tried])


def _pool(job: SuggestJob, extremizer: Bundle) -> tuple[np.ndarray, np.ndarray]:
    table, space = job.experiments, job.experiments.space
    if table.candidates is not None:
        return table.candidates, _eligible(job, table.candidates, 0)
    pool = sampled_points(job, extremizer)
    eligible = _eligible(job, pool, SAME_AS_MEASURED)
    if len(eligible) >= job.settings.count:
        return pool, eligible
    if not space.continuous and space.discrete_qubits <= LISTED_QUBITS:  # To be sure that no more are left.
        pool = space.outcome_points()[0]
    return pool, _eligible(job, pool, 0)


@torch.no_grad()
def _pick(job: SuggestJob, model: Model, pool: np.ndarray, closeness: float) -> np.ndarray:
    """Greedily. Each pick, and each pending row, takes away the uncertainty that measuring it would."""
    merit, table, count = Merit(job, model), job.experiments, job.settings.count
    value, bonus = (
        torch.cat([part(batch)[0] for batch in model.batches(pool)]).cpu().numpy()
        for part in (merit.prediction, merit.exploration)
    )
    shortlist = np.argsort(-(value + bonus), kind="stable")[: max(SHORTLIST, count) if bonus.any() else None]
    if bonus.any() and len(pool) > len(shortlist):  # The best few are neighbours; a spread batch needs others too.
        others = np.setdiff1d(np.argsort(-(value + bonus))[: 20 * SHORTLIST], shortlist)
        shortlist = np.concatenate([shortlist, others[:: -(-len(others) // SHORTLIST)]])
    pool, value, bonus, unexplained = pool[shortlist], value[shortlist], bonus[shortlist], None
    if bonus.any() and isinstance(model, Blend):
        points = model.tensor(np.concatenate([pool, table.pending[:MOST_PENDING]])[None])
        unexplained = np.sqrt(1 - model.correlations(points)[0].numpy()[:, : len(pool)] ** 2)
        bonus = bonus * unexplained[len(pool) :].prod(axis=0)
    picks, crowded = list[int](), np.zeros(len(pool), dtype=bool)
    for _ in range(min(count, len(pool))):
        score = value + bonus - 1e6 * crowded.astype(float)
        score[picks] = -np.inf
        picks.append(int(score.argmax()))
        if closeness and table.space.continuous:
            crowded |= near(table, pool, pool[picks[-1:]], closeness)
        if unexplained is not None:
            bonus = bonus * unexplained[picks[-1]]
    return np.asarray(shortlist[picks])


@torch.no_grad()
def _reach(job: SuggestJob, model: Model, fitted: Bundle, points: np.ndarray) -> np.ndarray:
    """`[2, rows]`: how far below and above its prediction nine measurements in ten should fall."""
    if isinstance(model, Blend):
        return torch.cat(model.band(model.tensor(points[None]), DEVIATIONS_90, noise=True)).numpy()
    errors = np.abs(fitted["validation.predicted"][0] - job.experiments.outcomes)
    return np.full((2, len(points)), np.nanquantile(errors, 0.9))


def _best_measured(job: SuggestJob) -> tuple[np.ndarray, np.ndarray]:
    """The best allowed settings of the table, and their mean outcomes."""
    points, means = job.experiments.averaged()
    order = np.argsort(-job.settings.merit(means), kind="stable")
    best = order[permitted(job.experiments, points[order])][: job.settings.count]
    if not len(best):
        raise InputError("No setting was found that keeps every bound, limit and forbidden combination. Relax one.")
    return points[best], means[best]


def run(job: SuggestJob, data: Bundle, fitted: Bundle, extremizer: Bundle) -> Bundle:
    """`rows` are the picks' positions among the candidates. `measured` comes instead if nothing is untried."""
    model, count, notices = restore(fitted, job.backend), job.settings.count, []
    pool, eligible = _pool(job, extremizer)
    if len(eligible):
        listed = job.experiments.candidates is not None
        rows = eligible[_pick(job, model, pool[eligible], 0 if listed else SAME_AS_PICKED)]
        points, arrays = pool[rows], {"rows": rows} if listed else {}
        if len(rows) < count:
            notices.append(f"Only {len(rows)} untried settings were found, fewer than the {count} asked for.")
    else:
        points, measured = _best_measured(job)
        arrays = {"measured": measured}
        notices.append(
            "Nothing is untried: every allowed setting is measured or pending. The measured rows are ranked."
        )
    predicted, (below, above) = model.predict(points)[0, :, 0], _reach(job, model, fitted, points)
    arrays |= {"predicted": predicted, "predicted_low": predicted - below, "predicted_high": predicted + above}
    return Bundle(arrays | {"points": points}, {"notices": notices})
