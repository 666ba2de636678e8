"""Paying a sign under a flag that may be absent."""

from sparse_prep_bloqs.bloqs.framework.measurements import pay_sign
from sparse_prep_bloqs.bloqs.framework.wiring import Wire, Wiring


def pay_under(
    w: Wiring, outcomes: Wire | None, word: int, flag: Wire | None, spare: Wire | None
) -> None:
    """`pay_sign` where `flag` is 1. With no flag it is global: Z on both values of `spare`."""
    if flag is not None:
        pay_sign(w, outcomes, word, flag)
        return
    assert spare is not None
    for value in (0, 1):
        with w.testing(spare, value):
            pay_sign(w, outcomes, word, spare)
