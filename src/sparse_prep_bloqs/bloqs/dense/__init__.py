"""The circuits of a dense state and of its sign fix."""
