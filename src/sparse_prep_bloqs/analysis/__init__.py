"""Trade-offs, their plots, and published costs to compare with."""
