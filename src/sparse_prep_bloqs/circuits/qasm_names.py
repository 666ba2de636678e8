"""Valid OpenQASM 3 identifiers for a bloq's registers."""

import re

_KEYWORDS = """OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if
else end return for while in switch case default nop pragma input output const readonly mutable qreg
qubit creg bool bit int uint float angle complex array void duration stretch gphase inv pow ctrl
negctrl dim durationof delay reset measure barrier true false im dt ns us ms"""
_BUILT_IN = """U pi tau euler arccos arcsin arctan ceiling cos exp floor log mod popcount rotl rotr
sin sqrt tan real imag sizeof"""
_STANDARD_GATES = """p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu
CX phase cphase id u1 u2 u3"""
_RESERVED = frozenset(f"{_KEYWORDS} {_BUILT_IN} {_STANDARD_GATES}".split())
# What the export itself declares: qubits, measurements and postselections.
_OURS = re.compile(r"q\d*|m\d+|keep_if_0_\d+")


def identifier(name: str, taken: set[str]) -> str:
    """The name itself if it is valid and free, or else one like it. It is added to `taken`."""
    candidate = re.sub(r"[^A-Za-z0-9_]", "_", name)
    if not candidate or candidate[0].isdigit():
        candidate = f"_{candidate}"
    while candidate in taken or candidate in _RESERVED or _OURS.fullmatch(candidate):
        candidate += "_"
    taken.add(candidate)
    return candidate
