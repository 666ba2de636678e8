"""The kernels again, in plain Python on one integer per row. Qubit 0 is the top bit."""


def batched(rows, n, method):
    """The steps (pivot, mask, helper) and the addresses, with every row updated at every gate."""
    s = len(rows)
    width = (s - 1).bit_length()
    size = 1
    while method != "malvetti" and 2 * size <= min(n - width, 2**width):
        size *= 2
    if method == "restricted":
        rows, n = [2 * row + 1 for row in rows], n + 1
    shift = n - width
    rest = 2**shift - 1
    keys = list(range(s))
    if method == "malvetti":
        keys = sorted(set(keys) - {row >> shift for row in rows if not row & rest})

    def bit(column):
        return 1 << (n - 1 - column)

    def first_column(value):
        return n - value.bit_length()

    live, steps, moved, batch, cursor = dict(enumerate(rows)), [], [], [], 0
    while any(row & rest for row in live.values()):
        if len(batch) == size:
            low = size - 1
            for key, pivot in batch:
                tested = key | low if method == "unrestricted" else 2**width - 1
                live = {i: r ^ bit(pivot) * (r >> shift & tested == key) for i, r in live.items()}
            batch = []
            continue
        free = rest - sum(bit(pivot) for _, pivot in batch)
        order = [i for i in live if i >= cursor] + [i for i in live if i < cursor]
        cursor, helper = next((i for i in order if live[i] & free), None), None
        if cursor is None:
            cursor = next(i for i in order if live[i] & rest)
            u = first_column(live[cursor] & rest)
            owner = next(key << shift | bit(u) for key, pivot in batch if pivot == u)
            v = first_column(live[cursor] ^ owner)
            helper = (u, v, int(live[cursor] & bit(v) > 0))
            wanted, target = live[cursor] & (bit(u) | bit(v)), bit(first_column(free))
            live = {i: r ^ target * (r & (bit(u) | bit(v)) == wanted) for i, r in live.items()}
        row, key = live.pop(cursor), keys[len(steps)]
        pivot = first_column(row & free)
        mask = row ^ key << shift ^ bit(pivot)
        live = {i: r ^ mask if r & bit(pivot) else r for i, r in live.items()}
        steps.append((pivot, mask, helper))
        batch.append((key, pivot))
        moved.append(cursor)
    addresses = {i: row >> shift for i, row in live.items()}
    occupied = set(addresses.values())
    addresses |= dict(zip(moved, (key for key in keys if key not in occupied), strict=False))
    return steps, [addresses[i] for i in range(s)]


def affine_pivots(rows, n):
    """The leading columns of an echelon basis of the rows' differences."""
    basis = {}
    for row in rows:
        row ^= rows[0]
        while row.bit_length() in basis:
            row ^= basis[row.bit_length()]
        if row:
            basis[row.bit_length()] = row
    return sorted(n - length for length in basis)


def independent(rows, n, factors):
    """Affine independence with product columns; the factors span the columns and the products."""
    n_products = len(factors) // 2
    extended = []
    for row in rows:
        row <<= n_products
        for k in range(n_products):
            parities = [(row & factor).bit_count() % 2 for factor in factors[2 * k : 2 * k + 2]]
            row |= all(parities) << (n_products - 1 - k)
        extended.append(row)
    return len(affine_pivots(extended, n + n_products)) == len(rows) - 1


def tree_addresses(rows, n, width, splits):
    """Check a tree's splits, and find the addresses by folding and unfolding the rows themselves.

    `splits` gives (mask, pivot) for each node of two rows or more, in preorder.
    """

    def visit(group, unused):
        assert len(group) <= 2 ** (unused >> (n - width)).bit_count()
        if len(group) == 1:
            return {i: row >> (n - width) << (n - width) for i, row in group.items()}
        mask, pivot = next(splits)
        bit = 1 << (n - 1 - pivot)
        assert pivot < width
        assert mask & bit
        assert not mask & ~unused

        def fold(rows):
            return {i: r ^ bit * ((r & mask & ~bit).bit_count() % 2) for i, r in rows.items()}

        sides = [{i: r for i, r in fold(group).items() if r & bit == x} for x in (0, bit)]
        assert all(sides)
        return fold(visit(sides[0], unused ^ bit) | visit(sides[1], unused ^ bit))

    placed = visit(dict(enumerate(rows)), 2**n - 1)
    return [placed[i] >> (n - width) for i in range(len(rows))]
