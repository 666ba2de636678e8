"""Plan to Qualtran bloqs."""
