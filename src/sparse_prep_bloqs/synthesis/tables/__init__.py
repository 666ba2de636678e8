"""The shapes and costs of unary iteration and of table lookups."""
