"""Derives the C of the vehicle models and their Jacobians with SymPy."""
