"""A general insurer's accounts and rate experiments, from the cells to tables and a report."""
