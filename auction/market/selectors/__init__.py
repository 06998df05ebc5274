"""Reads. Who sees what is decided here and nowhere else."""
