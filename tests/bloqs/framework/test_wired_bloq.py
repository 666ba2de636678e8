import pytest
from attrs import frozen
from qualtran import QUInt, Signature, testing
from qualtran.bloqs.arithmetic import XorK
from qualtran.bloqs.basic_gates import XGate
from qualtran.drawing.flame_graph import get_flame_graph_data

from sparse_prep_bloqs import (
    BatchedIsometry,
    DenseStatePrep,
    MalvettiIsometry,
    SignFix,
    SparseState,
    SparseStatePrep,
    SparseStatePrepUnitary,
    TreeIsometry,
    example_state,
)
from sparse_prep_bloqs._util.digest import Digested
from sparse_prep_bloqs.bloqs.framework.wired_bloq import AllGates, WiredBloq
from tests.support.checks import assert_call_graph_is_decomposition, toffolis
from tests.support.states import METHODS


@frozen
class Wired(WiredBloq):
    lay_out: object
    signature = Signature.build(q=1, pair=2)

    def _wire(self, w, q, pair):
        self.lay_out(w, q, pair)


@pytest.mark.parametrize("use", [Wired.decompose_bloq, toffolis])
@pytest.mark.parametrize(
    ("lay_out", "message"),
    [
        (lambda w, q, pair: w.add(XGate(), q=q, ctrl=pair), "no input 'ctrl'"),
        (lambda w, q, pair: w.add(XGate(), qubit=q), "needs one wire for 'q'"),
        (lambda w, q, pair: w.add(XGate(), q=[q]), "needs one wire for 'q'"),
        (lambda w, q, pair: w.add(XGate(), q=pair), r"needs QBit\(\) for 'q', not QAny\(2\)"),
    ],
)
def test_a_wire_that_does_not_fit_is_refused(lay_out, message, use):
    with pytest.raises(ValueError, match=message):
        use(Wired(lay_out))


def test_a_wire_of_another_type_is_cast():
    bloq = Wired(lambda w, q, pair: w.add(XorK(QUInt(2), 1), x=pair, ctrl=None))
    strict = testing.QDTypeCheckingSeverity.STRICT
    testing.assert_connections_consistent_qdtypes(bloq.decompose_bloq(), strict)
    testing.assert_equivalent_bloq_counts(bloq)
    assert bloq.call_classically(q=0, pair=2) == (0, 3)


@pytest.mark.parametrize(
    "cls", [SparseStatePrep, SparseStatePrepUnitary, BatchedIsometry, TreeIsometry]
)
def test_only_the_right_plan_makes_a_bloq(cls):
    other_plan = DenseStatePrep.from_amplitudes([1, 2])._plan
    for wrong in (SparseState.random(3, 3), {0: 1}, other_plan):
        with pytest.raises(TypeError, match=f"make a {cls.__name__} with .*from_state"):
            cls(wrong)


def test_a_large_bloq_passes_qualtrans_check_and_has_a_small_call_graph():
    state = SparseState.random(12, 130)
    large = [cls.from_state(state) for cls in (BatchedIsometry, MalvettiIsometry, TreeIsometry)]
    for bloq in (*large, SignFix.from_masks(range(256), 8, 0)):
        testing.assert_equivalent_bloq_counts(bloq)
        graph, _ = bloq.call_graph()
        assert any(isinstance(node, AllGates) for node in graph)
        assert len(graph) < 20
        assert_call_graph_is_decomposition(bloq)


@pytest.mark.filterwarnings("ignore:This function is deprecated")  # Qualtran calls its own
def test_the_flame_graph_of_the_readmes_example():
    prep = SparseStatePrep.from_state(example_state(), max_qubits=250)
    lines = [line.split("\t") for line in get_flame_graph_data(prep)]
    assert sum(int(t_count) for _, t_count in lines) == prep.t_complexity().t
    for stack in {stack for stack, _ in lines}:
        assert stack.startswith("SparseStatePrep(T:")
        assert all(len(f) < 60 and f.isprintable() and "(T:" in f for f in stack.split(";"))


def _plans_in(value):
    if isinstance(value, Digested):
        yield value
        value = tuple(getattr(value, field.name) for field in type(value).__attrs_attrs__)
    for item in value if isinstance(value, tuple) else ():
        yield from _plans_in(item)


@pytest.mark.parametrize("method", METHODS)
def test_reprs_are_short(method):
    prep = SparseStatePrep.from_state(SparseState.random(70, 600), method=method)
    plans, bloqs = list(_plans_in(prep._plan)), list(prep.call_graph()[0])
    assert min(len(plans), len(bloqs)) > 10
    for text in map(repr, plans + bloqs):
        assert len(text) < 400
        assert "\n" not in text
