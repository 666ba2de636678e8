"""The circuits of the lookup method."""
