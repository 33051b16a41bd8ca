"""Machines, their physics and their rules. No I/O and no wall clock: time is always an argument."""
