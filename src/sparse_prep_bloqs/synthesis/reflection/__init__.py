"""The reflection about a state, and the unitary that is one such reflection."""
