"""The same checks for an example of every public bloq."""

import pickle

import matplotlib.pyplot as plt
import pytest
from qualtran import Bloq, testing
from qualtran.drawing import draw_musical_score, get_musical_score_data
from qualtran.resource_counting import QECGatesCost, get_cost_value

import sparse_prep_bloqs
from sparse_prep_bloqs.bloqs.examples import EXAMPLES
from tests.support.checks import assert_call_graph_is_decomposition

each_example = pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)


def test_every_public_bloq_has_an_example():
    public = [getattr(sparse_prep_bloqs, name) for name in sparse_prep_bloqs.__all__]
    bloqs = {cls for cls in public if isinstance(cls, type) and issubclass(cls, Bloq)}
    assert bloqs == {type(example.make()) for example in EXAMPLES}


@each_example
def test_the_decomposition_is_valid(example):
    composite = example.make().decompose_bloq()
    # The fourth step of Qualtran's check, on connections, takes classical wires for empty ones.
    testing.assert_registers_match_dangling(composite)
    testing.assert_soquets_belong_to_registers(composite)
    testing.assert_soquets_used_exactly_once(composite)
    assert all(c.left.reg.bitsize == c.right.reg.bitsize for c in composite.connections)


@each_example
def test_the_call_graph_is_the_decomposition(example):
    bloq = example.make()
    assert_call_graph_is_decomposition(bloq)
    assert get_cost_value(bloq, QECGatesCost()) == get_cost_value(
        bloq.decompose_bloq(), QECGatesCost()
    )


@each_example
def test_the_musical_score_is_drawn(example):
    for bloq in (example.make(), example.make().decompose_bloq()):
        figure, ax = draw_musical_score(get_musical_score_data(bloq))
        figure.canvas.draw()
        assert len(ax.texts) > len(bloq.signature)
        plt.close(figure)


@each_example
def test_pickled_and_equal(example):
    bloq = example.make()
    copy = pickle.loads(pickle.dumps(bloq))
    assert copy == bloq == example.make()
    assert hash(copy) == hash(bloq)
    assert sum(other.make() == bloq for other in EXAMPLES) == 1


@each_example
@pytest.mark.parametrize("variant", ["adjoint", "controlled"])
def test_a_variant_has_a_circuit_or_names_the_class_to_use(example, variant):
    try:
        made = getattr(example.make(), variant)()
    except NotImplementedError as refusal:
        made = str(refusal)
    if isinstance(made, str):
        assert "use SparseStatePrepUnitary" in made
    else:
        assert type(made) is type(example.make())
        assert_call_graph_is_decomposition(made)
