"""Value insurance liabilities from model-point files, with every formula a modelx cell."""
