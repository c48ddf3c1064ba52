"""Seeded scenes with noisy masks and known objects. Nothing here reads a file."""
