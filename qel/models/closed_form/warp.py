"""A Yeo-Johnson transform of the outcomes, which evens out floors, ceilings and heavy tails."""

import torch


def _bend(values: torch.Tensor, skew: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """The sign of each value, and the exponent for its side. A skew of 0 gives 1 on both: no transform."""
    sign = torch.where(values.detach() < 0, -1.0, 1.0)
    return sign, 1 + 0.98 * sign * skew.tanh()


class Warp:
    """For standardised `outcomes` `[seeds, 1, rows]` and a `skew` per member, `[seeds, members, 1]`.

    The result is scaled so that the transform's Jacobian is 1, which makes likelihoods comparable across skews.
    """

    def __init__(self, outcomes: torch.Tensor, skew: torch.Tensor) -> None:
        sign, exponent = _bend(outcomes, skew)
        logarithm = outcomes.abs().log1p()
        bent = sign * (exponent * logarithm).expm1() / exponent
        self.skew, self.centre = skew, bent.mean(-1, keepdim=True)
        self.scale = ((exponent - 1) * logarithm).mean(-1, keepdim=True).exp()
        self.warped = (bent - self.centre) / self.scale

    def undo(self, warped: torch.Tensor) -> torch.Tensor:
        bent = warped * self.scale + self.centre
        sign, exponent = _bend(bent, self.skew)
        return sign * ((exponent * sign * bent).log1p() / exponent).expm1()
