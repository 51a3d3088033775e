"""The reader of projected cash flows: a file with many rows, or a column for each step, for every point."""
