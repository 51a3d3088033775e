"""Assumptions that differ by point: which rows and tables apply to which points."""
