"""Compute the shipped state: the 10,000 largest determinants of water's FCI ground state in 6-31G.

    python scripts/make_example_state.py OUT.npz

Orbital phases are arbitrary, so a rerun may differ from the shipped file in signs, and in which of
two equally large terms comes first. That moves the costs a little.
"""

import argparse

from pyscf import fci, gto, scf

from sparse_prep_bloqs import SparseState

WATER = "O 0 0 0.1173; H 0 0.7572 -0.4692; H 0 -0.7572 -0.4692"  # in angstrom


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", help="the .npz to write")
    out = parser.parse_args().out
    molecule = gto.M(atom=WATER, basis="6-31g", verbose=0)
    energy, ci = fci.FCI(scf.RHF(molecule).run()).kernel()
    state = SparseState.from_pyscf(ci, molecule.nao, molecule.nelec).truncate(n_terms=10_000)
    state.save(out)
    print(f"E = {energy:.8f} Ha; saved {state!r}, weight {state.norm**2:.6f}")


if __name__ == "__main__":
    main()
