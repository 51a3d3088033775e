"""Bringing a workspace up to date. A run imports `notice` alone, so nothing is imported here."""
