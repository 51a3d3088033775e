"""One point's calculation as a workbook of live formulas.

Each cell's own source is run once more on `Symbolic` arrays, which carry a spreadsheet term beside every number.
A number can leave such an array only through the `Ledger`, which then fixes every input that the number rests on.
"""
