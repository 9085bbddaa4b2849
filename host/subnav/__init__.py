"""Host tools for subnav: simulation, hardware in the loop, logs and reports."""
