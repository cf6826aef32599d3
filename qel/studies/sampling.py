"""Stage 4: remove the model, measure the extremizer, and score what it found."""

import numpy as np
import torch

from qel.bundle import Bundle
from qel.extremize.search import Search
from qel.models.base import Model
from qel.models.fitting import restore
from qel.streams import streams
from qel.studies.chunk import Chunk
from qel.studies.curves import curves
from qel.studies.extremizer import searches
from qel.studies.model import training_of
from qel.studies.scoring import Found, score


def _measure(chunk: Chunk, model: Model, search: Search, chances: np.ndarray, path: np.ndarray, sign: int) -> Found:
    seeds = np.arange(len(chunk.seeds))
    template, allowed = search.outcomes(len(seeds))
    diverged = ~(np.isfinite(chances).all(axis=1) & np.isfinite(path).all(axis=(1, 2, 3)))
    chances = np.where(diverged[:, None], 1.0, chances).astype(float)
    chances /= chances.sum(axis=1, keepdims=True)
    rngs = streams(chunk.seeds, "shots")
    counts = np.array([rng.multinomial(chunk.study.sampling.shots, p) for rng, p in zip(rngs, chances, strict=True)])
    # Equal chances, as a random guess has, must not favour the first outcome.
    tie_break = np.array([rng.random(len(template)) for rng in rngs]) * 1e-12
    likeliest = np.argsort(np.where(allowed, -chances - tie_break, 1), axis=1)[:, :2]
    optimum, path = template[likeliest[:, 0]], path[seeds, likeliest[:, 0] % path.shape[1]]
    optimum[:, search.free] = np.nan_to_num(path[:, -1])
    with torch.no_grad():
        value = sign * search.merit(model.tensor(optimum[:, None]))[:, 0].cpu().double().numpy()
    return Found(chances, counts, allowed, likeliest, optimum, value, path, diverged | ~np.isfinite(value))


def run(chunk: Chunk, data: Bundle, fitted: Bundle, extremizer: Bundle) -> Bundle:
    """Arrays start with the seeds; `optimum`, `value`, `probabilities` and `counts` then have the held cases."""
    model, training = restore(fitted, chunk.backend), training_of(chunk, data)
    objective = training.problem.objective
    asked = searches(chunk, training, model)
    found = [
        _measure(chunk, model, search, extremizer[f"{case}.probabilities"], extremizer[f"{case}.path"], objective.sign)
        for case, search in enumerate(asked)
    ]
    arrays = {
        name: np.stack([getattr(each, name) for each in found], axis=1)
        for name in ("optimum", "value", "probabilities", "counts")
    }
    arrays["model_loss"] = fitted["loss"]
    arrays["extremizer_loss"] = -extremizer["0.objective"]
    metrics = score(chunk, training, model, found)
    metrics["final_model_loss"] = fitted["loss"][:, -1]
    metrics["predicted_value"] = found[0].value
    if chunk.backend.parameter_shift:
        fitting = fitted.arrays.get("circuits", np.zeros(len(chunk.seeds)))
        training_circuits = fitting + sum(extremizer[f"{n}.circuits"] for n in range(len(found)))
        sampled = len(found) * bool(model.space.discrete)
        metrics["circuits"] = training_circuits + sampled
        if chunk.backend.shots:
            metrics["shots"] = training_circuits * chunk.backend.shots + sampled * chunk.study.sampling.shots
    metrics["diverged"] = np.any([each.diverged for each in found], axis=0)
    arrays |= {f"metric.{name}": values.astype(float) for name, values in metrics.items()}
    meta = {
        "space": model.space.to_json(),
        "cases": objective.cases,
        "goal": objective.goal,
        "train_size": chunk.train_size or data["points.0"].shape[1],
        "panels": curves(chunk, training, fitted, asked, found) if asked[0].free else [],
    }
    return Bundle(arrays, meta)
