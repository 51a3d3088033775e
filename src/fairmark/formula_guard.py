"""The apostrophe that keeps a spreadsheet from taking text in a CSV file for a formula. Writer and readers share it."""

FORMULA = r"^('*[\s]*[=+\-@]|'*[\t\r])"
"""Text that gains an apostrophe: it starts like a formula, or would look as if it had gained one."""

GUARDED = "^'" + FORMULA[1:]
"""Text that has gained one. The group is what follows it."""
