"""Running the model: inputs become blocks of points, blocks become sums, and the book turns sums into results."""
