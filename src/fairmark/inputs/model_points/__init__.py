"""Model points: a product's declared columns, read from the user's file."""
