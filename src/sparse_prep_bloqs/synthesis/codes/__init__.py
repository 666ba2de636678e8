"""Row codes: shorter names for the rows, so that the row lookup loads fewer bits."""
