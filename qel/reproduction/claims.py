"""The paper's claims, in our words, each turned into a measurement."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from qel.reproduction.outcomes import Outcomes
from qel.reproduction.studies import CHOICES, DISCRETE, SCALED
from qel.reproduction.verdicts import Claim, increase, no_increase, share_above

MAXCUT_OPTIMA, MAXCUT_INPUTS = 2, 64


def _continuous(problem: str, claim: str, measure: str, results: Outcomes) -> Iterator[Claim]:
    for study, settings in ((f"{problem}, paper", "the paper's settings"), (problem, "our defaults")):
        yield share_above(f"{claim}, with {settings}", f"share of seeds {measure}", results.point(study).metric("hit"))


def _thresholds(results: Outcomes) -> Iterator[Claim]:
    def pooled(suffix: str, rows: Callable[[int], int]) -> np.ndarray:
        """`[problems, seeds]`. Problems share seeds, so they are averaged within each seed."""
        return np.array([results.success(name + suffix, rows(inputs)) for name, inputs in DISCRETE.items()])

    for name in DISCRETE:
        claim = f"With few rows, an optimum mostly gets over 10% probability: {name}"
        yield share_above(claim, "share of seeds above 0.1 with 8 rows", results.success(name, 8) > 0.1)
    full, few, two = (pooled("", rows) for rows in (lambda inputs: inputs, lambda _: 8, lambda _: 2))
    measure = "success with 8 rows less that with all, over the four problems"
    yield increase("Success falls as the rows approach all inputs", measure, (few - full).mean(0))
    shown = results.point("maxcut", 16).metric("optimum_in_training") > 0
    measure = "success on Max-Cut with 16 rows less all, in the seeds whose 16 rows held an optimum"
    fall = (results.success("maxcut", 16) - results.success("maxcut", 64))[shown]
    yield increase("The same, given an optimum among the rows", measure, fall)
    measure = "success with 2 rows less a random guess's, over the four problems"
    yield increase("Two rows already help", measure, (two - pooled(", chance", lambda _: 2)).mean(0))
    found, chance = (pooled(suffix, lambda inputs: inputs // 2) for suffix in (", withheld", ", chance, withheld"))
    measure = "success with half the inputs and the optima withheld, less a random guess's"
    yield increase("It finds optima that were not among the rows", measure, (found - chance).mean(0))
    chains = (results.success("chain2", 32) + results.success("chain3", 32)) / 2
    measure = "success on Max-Cut less the chains' with 32 rows; Max-Cut has two optima"
    yield increase("Max-Cut is easier than the chains", measure, results.success("maxcut", 32) - chains)
    measure = "share of seeds above 0.2 with all 32 rows"
    yield share_above("The molecule's optimum gets a high probability", measure, results.success("molecule", 32) > 0.2)


def _fractions(results: Outcomes) -> Iterator[Claim]:
    def frequency(problems: tuple[str, ...], qubits: int, part: int) -> np.ndarray:
        above = [results.success(f"{name}, N={qubits}", 2**qubits // part) > 0.2 for name in problems]
        return np.asarray(np.mean(above, axis=0))

    claim = "In small systems, success above 20% gets more frequent toward all inputs"
    yield increase(
        claim, "frequency with all inputs less an eighth, N = 4", frequency(SCALED, 4, 1) - frequency(SCALED, 4, 8)
    )
    largest = 8 if "maxcut, N=8" in results else 6
    measure = "frequency above 20% with an eighth of the inputs less all"
    fall = frequency(SCALED, largest, 8) - frequency(SCALED, largest, 1)
    yield increase(f"Success falls as the rows approach all inputs, at N = {largest}", measure, fall)
    measure = f"frequency above 20% at N = 4 less N = {largest}, with half the inputs"
    yield increase(
        "Larger chains succeed less often", measure, frequency(SCALED[1:], 4, 2) - frequency(SCALED[1:], largest, 2)
    )


def _alpha(results: Outcomes) -> Iterator[Claim]:
    success = results.along_sweep("alpha", "success_probability")
    large = [point.axes["model.alpha"] >= 10 for point in results["alpha"].points]
    measure = "success over alpha 10 to 100 less alpha 1, with 2 rows"
    yield increase("A larger alpha raises the success probability", measure, success[large].mean(0) - success[0])
    both = (results.along_sweep("alpha", "optima_in_top_two") == 2).any(axis=0)
    measure = "share of seeds in which they are the two likeliest at any alpha"
    yield share_above("As alpha grows, both optima are eventually found", measure, both)


def _depth(results: Outcomes) -> Iterator[Claim]:
    shallow, square, deeper = (
        np.mean([results.success(f"depth {depth}", rows) for rows in (8, 16, 32, 64)], axis=0) for depth in (6, 36, 72)
    )
    yield share_above(
        "Depth N can suffice", "share of seeds above 0.1 with all rows", results.success("depth 6", 64) > 0.1
    )
    yield increase("Depth N squared does better", "success at depth 36 less depth 6, over sizes", square - shallow)
    yield no_increase(
        "Still deeper circuits add little", "success at depth 72 less depth 36, over sizes", deeper - square
    )


def _modes(results: Outcomes) -> Iterator[Claim]:
    gain = np.mean(
        [results.success(f"{p}, dephased", 64) - results.success(f"{p}, coherent", 64) for p in SCALED[:2]], axis=0
    )
    claim = "A superposition through the model acts as the weighted sum over inputs"
    yield no_increase(claim, "success when dephased less when coherent, with all rows", gain)


def _choices(results: Outcomes) -> Iterator[Claim]:
    choices = [choice for choice in CHOICES if choice in results]

    def best(claim: str, measure: str, gain: Callable[[str], np.ndarray]) -> Claim:
        choice = max(choices, key=lambda each: gain(each).mean())
        measure = f"{measure}; best of {len(choices)} choices: {choice}"
        return increase(f"With some open choice, {claim}", measure, gain(choice), len(choices))

    def beyond_chance(rows: int, choice: str) -> np.ndarray:
        return results.success(f"{choice}, withheld", rows) - MAXCUT_OPTIMA / (MAXCUT_INPUTS - rows)

    for rows in (2, 32):
        yield best(
            f"{rows} rows find a withheld optimum", "success less a random guess's", partial(beyond_chance, rows)
        )
    yield best(
        "success falls toward all inputs",
        "success with 8 rows less 64",
        lambda choice: results.success(choice, 8) - results.success(choice, 64),
    )
    yield best(
        "a larger alpha helps",
        "success at alpha 10 less alpha 1, with 2 rows",
        lambda choice: results.success(f"{choice}, alpha 10", 2) - results.success(choice, 2),
    )


CLAIMS: dict[str, Callable[[Outcomes], Iterator[Claim]]] = {
    "sine": partial(_continuous, "sine", "The maximum of sin 5x is found", "within 0.02"),
    "ode": partial(_continuous, "ode", "The equation's maximum is found", "with x and value within 1%"),
    "mixed": partial(_continuous, "mixed", "The mixed minimum is found", "with n = 3 and x within 0.01"),
    "thresholds": _thresholds,
    "fractions": _fractions,
    "alpha": _alpha,
    "depth": _depth,
    "modes": _modes,
    "choices": _choices,
}
