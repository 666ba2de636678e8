"""What text tables and JSON share: rows of cells, and what each column means."""
