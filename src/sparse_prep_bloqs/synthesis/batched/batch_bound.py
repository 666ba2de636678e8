"""What the batched isometries cost at most, without data."""

from sympy import Max, Min, ceiling

from sparse_prep_bloqs._util.symbolic import CeilLog2, Size, floor_log2


def batched_toffolis(restricted: bool, n: Size, s: Size) -> Size:
    """Table 1's bound, with the batch size kept between 1 and 2^l, where it means something."""
    width = CeilLog2(s)
    log_m = Min(floor_log2(Max(n - width, 1)), width)
    m, prefix = 2**log_m, width - log_m
    if restricted:
        return ceiling(s / m) * (2 * m + prefix - 3)
    return ceiling(ceiling(s / m) * (2 * m + prefix / 2 - 3) + (3 * width - 2 - log_m) / 2)
