"""The unknown-input observer of Lee, Kim and An (2003): design it, and run it in C."""
