"""The circuits of the affine expansion and of the tree isometry."""
