"""The isometries of arXiv:2601.09388, which move a batch of rows at a time."""
