"""The subnav firmware, callable from Python with NumPy arrays."""
