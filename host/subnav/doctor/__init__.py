"""Finds out what is on a serial port, and whether the vehicle file describes it rightly."""
