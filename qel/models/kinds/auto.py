"""`auto`: `kernel` and `correlation`, blended by how well each explains the training rows."""

from functools import partial

from qel.models.closed_form.blend import Blend, fit_families
from qel.models.kinds import correlation, kernel

FAMILIES = {**kernel.FAMILIES, **correlation.FAMILIES}
fit, restore = partial(fit_families, FAMILIES), partial(Blend, FAMILIES)
