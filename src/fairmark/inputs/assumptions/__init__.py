"""Assumptions: parameters on every basis, and the tables that they name."""
