"""From a file of paid claims triangles to reserves, their errors, and the inputs of a run-off valuation."""
