"""Measures the estimators. `docs/performance.md` gives the method."""
