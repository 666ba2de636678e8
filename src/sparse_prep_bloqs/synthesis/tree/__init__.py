"""Affine reduction, parity trees, and the tree isometry."""
