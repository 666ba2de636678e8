import numpy as np
from attrs import frozen
from hypothesis import given
from hypothesis import strategies as st

from sparse_prep_bloqs._util import digest
from sparse_prep_bloqs._util.chunks import sort_in_place


@given(st.lists(st.integers(-50, 50), min_size=1, max_size=200), st.integers(1, 20))
def test_sorting_by_chunks(values, chunk_rows):
    sort_in_place("test", keys := np.array(values), chunk_rows)
    assert keys.tolist() == sorted(values)


def test_a_digest_by_chunks_sees_every_entry(monkeypatch):
    @frozen(eq=False)
    class Holder(digest.Digested):
        array: np.ndarray

    monkeypatch.setattr(digest, "_HASHED_AT_ONCE", 24)
    assert len({Holder(row) for row in np.eye(10)}) == 10
    assert Holder(np.arange(10)) == Holder(np.arange(10))
