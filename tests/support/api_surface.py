"""What a program can use of the package, as plain data.

`python -m tests.support.api_surface` prints it. tests/released_api.json is that of 0.1.0.
"""

import contextlib
import inspect
import io
import json
import re

import sparse_prep_bloqs
from sparse_prep_bloqs import SparseState, cli, published_costs, tradeoff

PUBLIC_CONSTRUCTORS = {"PartialUnaryIteration"}  # the others stand behind `from_*` methods


def arguments(function):
    """Each as "kind name=default", in order."""
    return [
        f"{one.kind.name.lower()} {one.name}"
        + ("" if one.default is one.empty else f"={one.default!r}")
        for one in inspect.signature(function).parameters.values()
    ]


def members(cls):
    """Those that the package defines, apart from what it overrides in Qualtran or Python."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("sparse_prep_bloqs")]
    foreign = {name for base in cls.__mro__ if base not in ours for name in vars(base)}
    names = {name for base in ours for name in vars(base) if not name.startswith("_")}
    return sorted(names - foreign)


def callables_and_attributes():
    state = SparseState.random(3, 4)
    front = tradeoff(state)
    public = {name: getattr(sparse_prep_bloqs, name) for name in sparse_prep_bloqs.__all__}
    results = {
        "tradeoff()": type(front),
        "tradeoff()[0]": type(front[0]),
        "published_costs()[name]": type(published_costs(8, 4, 5)["malvetti"]),
    }
    found = {}
    for name, value in (public | results).items():
        is_class = isinstance(value, type)
        found[name] = arguments(value) if not is_class or name in PUBLIC_CONSTRUCTORS else None
        for member in members(value) if is_class else ():
            inner = getattr(value, member)
            found[f"{name}.{member}"] = (
                arguments(inner) if inspect.isroutine(inner) and callable(inner) else None
            )
    return found


def _output(*flags):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        cli.main(flags)
    return out.getvalue()


def _paths(value, prefix=""):
    if isinstance(value, list):
        return {path for item in value for path in _paths(item, prefix)}
    if isinstance(value, dict):
        return {path for key, item in value.items() for path in _paths(item, f"{prefix}/{key}")}
    return {prefix}


def surface():
    usage = _output("--help")
    return {
        "python": callables_and_attributes(),
        "flags": sorted(set(re.findall(r"--[a-z][a-z-]+[a-z]\b(?!-)", usage.split("\n\n")[0]))),
        "choices": sorted({word for x in re.findall(r"\{(.*?)\}", usage) for word in x.split(",")}),
        "json": sorted(_paths(json.loads(_output("--json")))),
    }


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
