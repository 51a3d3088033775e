"""A synthetic book for each product: `make(count, rng)` gives every column but the id."""
