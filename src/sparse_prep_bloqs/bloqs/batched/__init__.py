"""The circuits of the batched isometries."""
