"""Microcontroller images: building them, adding a vehicle, and writing them to a board."""
