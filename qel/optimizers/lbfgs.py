"""L-BFGS with a curvature history and a step length for each seed. torch's own shares both across a batch."""

from collections.abc import Callable, Sequence

import torch

ITERATIONS_PER_EPOCH = 20
MEMORY = 60


class _Curvature:
    """The last steps `s` and gradient changes `y` of every seed. A pair of zeros is an empty slot."""

    def __init__(self, like: torch.Tensor) -> None:
        seeds, size = like.shape
        self.s, self.y = like.new_zeros(seeds, MEMORY, size), like.new_zeros(seeds, MEMORY, size)
        self.products = like.new_zeros(seeds, MEMORY, MEMORY)
        self.oldest_first = torch.arange(MEMORY, device=like.device)
        self.scale = 0.1 / like.abs().sum(-1, keepdim=True).clamp(min=0.1)
        self.count = 0

    def remember(self, s: torch.Tensor, y: torch.Tensor) -> None:
        curvature = (s * y).sum(-1, keepdim=True)
        useful = curvature > 1e-6 * s.norm(dim=-1, keepdim=True) * y.norm(dim=-1, keepdim=True) + 1e-30
        slot, self.count = self.count % MEMORY, self.count + 1
        self.s[:, slot], self.y[:, slot] = torch.where(useful, s, 0), torch.where(useful, y, 0)
        self.products[:, :, slot] = (self.y[:, slot, None] @ self.s.mT)[:, 0]
        self.oldest_first = self.oldest_first.roll(-1)
        self.scale = torch.where(useful, curvature / y.square().sum(-1, keepdim=True), self.scale)

    def direction(self, gradient: torch.Tensor) -> torch.Tensor:
        """The two-loop recursion, each loop written as one triangular solve."""
        order, back = self.oldest_first, self.oldest_first.argsort()
        upper = self.products[:, order][:, :, order].triu()
        diagonal = upper.diagonal(dim1=1, dim2=2)
        diagonal += diagonal == 0
        row = gradient[:, None]
        first = torch.linalg.solve_triangular(upper.mT, (row @ self.s.mT)[..., order], upper=False, left=False)
        row = self.scale[..., None] * (row - first[..., back] @ self.y)
        remainder = diagonal[:, None] * first - (row @ self.y.mT)[..., order]
        second = torch.linalg.solve_triangular(upper, remainder, upper=True, left=False)
        return -(row + second[..., back] @ self.s)[:, 0]


def lbfgs(loss: Callable[[], torch.Tensor], parameters: Sequence[torch.Tensor], epochs: int) -> torch.Tensor:
    """Minimise `loss()`; return it after each epoch, `[seeds, epochs]`.

    Each iteration tries one step per seed. A seed whose loss does not fall enough stays put and shortens its step;
    one whose slope has hardly eased lengthens it.
    """

    def assign(position: torch.Tensor) -> None:
        for each, values in zip(parameters, position.split([p[0].numel() for p in parameters], dim=1), strict=True):
            each.detach().copy_(values.view_as(each))

    def evaluate(position: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        assign(position)
        value = loss()
        gradients = torch.autograd.grad(value.sum(), list(parameters), materialize_grads=True)
        return value.detach()[:, None], torch.cat([each.flatten(1) for each in gradients], dim=1)

    position = torch.cat([each.detach().flatten(1) for each in parameters], dim=1)
    value, gradient = evaluate(position)
    curvature, length, history = _Curvature(gradient), torch.ones_like(value), []
    for _ in range(epochs):
        for _ in range(ITERATIONS_PER_EPOCH):
            step = length * curvature.direction(gradient)
            new_value, new_gradient = evaluate(position + step)
            slope, new_slope = ((step * each).sum(-1, keepdim=True) for each in (gradient, new_gradient))
            accept = new_value <= value + 1e-4 * slope.clamp(max=0)
            curvature.remember(step * accept, new_gradient - gradient)
            position = torch.where(accept, position + step, position)
            value, gradient = torch.where(accept, new_value, value), torch.where(accept, new_gradient, gradient)
            length = torch.where(accept, torch.where(new_slope < 0.9 * slope, 3 * length, 1.0), length / 3)
        history.append(value)
    assign(position)
    return torch.cat(history, dim=1)
