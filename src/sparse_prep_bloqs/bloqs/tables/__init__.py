"""The circuits of unary iteration and of table lookups."""
