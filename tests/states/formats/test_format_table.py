import json

import pytest

from sparse_prep_bloqs import SparseState, cli
from sparse_prep_bloqs.states.formats.format_interface import Contents, FileFormat
from sparse_prep_bloqs.states.formats.format_table import FORMATS
from sparse_prep_bloqs.states.terms import Terms, pack_basis


def read_toy(file, options):
    """After the word TOY, each byte is a basis state of an even superposition."""
    keys = list(file.start.removeprefix(b"TOY"))
    terms = Terms(*pack_basis(keys, 8, options.bit_order), [1] * len(keys))
    return Contents(terms, "toy bytes", determinants=False)


@pytest.fixture
def toy_format():
    FORMATS.insert(0, FileFormat("toy", lambda file: file.start.startswith(b"TOY"), read_toy))
    yield
    del FORMATS[0]


@pytest.mark.usefixtures("toy_format")
def test_a_format_is_added_through_the_table_alone(tmp_path, capsys):
    (path := tmp_path / "state").write_bytes(b"TOY\x01\x02\x04\x80")
    assert SparseState.load(path).to_dict() == {1: 0.5, 2: 0.5, 4: 0.5, 128: 0.5}
    assert list(SparseState.load(path, bit_order="little").to_dict()) == [128, 64, 32, 1]
    assert cli.main([str(path), "--json", "--method", "tree"]) == 0
    about = json.loads(capsys.readouterr().out)["state"]
    assert (about["format"], about["n_qubits"], about["n_terms"]) == ("toy bytes", 8, 4)
