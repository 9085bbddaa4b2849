"""The golden models: dense textbook NumPy that shares no code with the firmware."""
