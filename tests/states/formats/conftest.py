import pytest

from sparse_prep_bloqs import SparseState


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return SparseState.load(tmp_path / "file", **options)

    return load
