"""Host tools for subnav: simulation, hardware in the loop, logs and reports.

The names that later releases keep are listed in docs/contributing.md; the rest are internal.
"""
