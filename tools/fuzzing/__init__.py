"""The libFuzzer targets, and what tools/fuzz runs."""
