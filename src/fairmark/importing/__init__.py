"""`fairmark import`: the cash flows of a modelx model, written as a file for the product cash_flows."""
