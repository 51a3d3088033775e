"""The cells of t, compiled to loops over a block's dates and points.

`tracing` runs each formula once for all its dates, on the stand-ins of `symbols`, which record a `graph` of operations.
`sweeps` orders these into passes through time, and `native` turns each pass into machine code.
"""
