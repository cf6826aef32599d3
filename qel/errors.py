"""The errors that users see. Each message names the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class QelError(Exception):
    """A failure that is explained by its message alone."""


class InputError(QelError, ValueError):
    """The request cannot work as given, so trying it again is pointless."""


def unknown_name(what: str, name: object, valid: Iterable[object]) -> InputError:
    """An error for a name that is not among `valid`, offering the nearest one."""
    names = [str(option) for option in valid]
    by_lower_case = {option.lower(): option for option in names}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.5)
    hint = f" Did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""
    listed = ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")
    return InputError(f"Unknown {what} '{name}'.{hint} Choose from: {listed}.")
