"""Adam. It works element by element, so summing the seeds' losses keeps the seeds independent."""

import math
from collections.abc import Callable, Sequence

import torch


def adam(
    loss: Callable[[], torch.Tensor],
    groups: Sequence[tuple[Sequence[torch.Tensor], float]],
    epochs: int,
    decay: bool = False,
    after_step: Callable[[], None] | None = None,
) -> torch.Tensor:
    """Minimise `loss()` over each `(parameters, learning rate)`; return it before each step and at the end."""
    groups = [group for group in groups if group[0]]
    history = []
    if groups:
        optimizer = torch.optim.Adam([{"params": list(each), "lr": rate} for each, rate in groups], fused=True)
    for epoch in range(epochs if groups else 0):
        if decay:
            for group, (_, rate) in zip(optimizer.param_groups, groups, strict=True):
                group["lr"] = rate * (1 + math.cos(math.pi * epoch / epochs)) / 2
        optimizer.zero_grad()
        current = loss()
        current.sum().backward()
        optimizer.step()
        history.append(current.detach())
        if after_step:
            after_step()
    with torch.no_grad():
        return torch.stack([*history, loss()], dim=-1)
