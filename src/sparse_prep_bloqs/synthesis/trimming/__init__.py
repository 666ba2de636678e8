"""Spending the error before any circuit is chosen: on a global phase, and on dropped terms."""
