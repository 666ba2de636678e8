"""Electrons in orbitals: determinants, their signs, and the objects of solvers."""
