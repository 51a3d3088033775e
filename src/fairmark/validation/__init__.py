"""Recalculating published figures from a workspace's cells."""
