"""Every public name is documented with an example, and every example runs."""

import doctest
import importlib
import inspect
from pathlib import Path

import pytest

import sparse_prep_bloqs
from tests.support.api_surface import members

PACKAGE = Path(sparse_prep_bloqs.__file__).parent
WITH_EXAMPLES = [path for path in sorted(PACKAGE.rglob("*.py")) if ">>> " in path.read_text()]


@pytest.mark.parametrize("path", WITH_EXAMPLES, ids=lambda path: path.stem)
def test_the_examples_run(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    module = importlib.import_module(".".join(parts).removesuffix(".__init__"))
    failed, tried = doctest.testmod(module, globs={}, optionflags=doctest.ELLIPSIS)
    assert failed == 0 < tried


@pytest.mark.parametrize("name", sparse_prep_bloqs.__all__)
def test_a_public_name_documents_its_arguments_and_has_an_example(name):
    value = getattr(sparse_prep_bloqs, name)
    documented = [value]
    if isinstance(value, type):
        inner = (getattr(value, member) for member in members(value))
        documented += [one for one in inner if callable(one) or isinstance(one, property)]
    for one in documented:
        text = inspect.getdoc(one) or ""
        assert ">>> " in text, one
        if inspect.isroutine(one):
            for argument in set(inspect.signature(one).parameters) - {"self"}:
                assert f"{argument}:" in text, (one, argument)
