"""Gradients by the parameter-shift rule: `df/da = (f(a + pi/2) - f(a - pi/2)) / 2` for each rotation's angle."""

import math
from collections.abc import Callable
from typing import Any

import torch
from torch.autograd.function import once_differentiable

Estimate = Callable[..., torch.Tensor]
"""Angles `[variants, *batch, angles]` each, with one or the same number of variants, to `[variants, *results]`.

Every argument's batch shape is a prefix of the results' shape.
"""


class _Shifted(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, estimate: Estimate, at_once: int, *angles: torch.Tensor) -> torch.Tensor:
        context.estimate, context.at_once = estimate, at_once
        context.save_for_backward(*angles)
        return estimate(*(each[None] for each in angles))[0]

    @staticmethod
    @once_differentiable
    def backward(context: Any, weights: torch.Tensor) -> tuple[torch.Tensor | None, ...]:
        fixed, gradients = [each[None] for each in context.saved_tensors], list[torch.Tensor | None]()
        for number, angles in enumerate(fixed):
            if not context.needs_input_grad[2 + number] or not angles.numel():
                gradients.append(None)
                continue
            turns = math.pi / 2 * torch.eye(angles.shape[-1], device=angles.device)
            shifts, sums = torch.cat([turns, -turns]).view(-1, *[1] * (angles.ndim - 2), len(turns)), []
            for part in shifts.split(context.at_once):
                values = context.estimate(*fixed[:number], angles + part, *fixed[number + 1 :])
                sums.append((values * weights).reshape(len(part), *angles.shape[1:-1], -1).sum(-1))
            plus, minus = torch.cat(sums).chunk(2)
            gradients.append(((plus - minus) / 2).movedim(0, -1))
        return None, None, *gradients


def with_shift_rule(estimate: Estimate, at_once: int, *angles: torch.Tensor) -> torch.Tensor:
    """`estimate` at `angles`. Its gradient evaluates the shifted circuits in batches of `at_once`."""
    result: torch.Tensor = _Shifted.apply(estimate, at_once, *angles)
    return result
