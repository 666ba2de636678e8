"""Angles and levels of a dense state, and the signs that its measurements leave."""
