"""The workers' side: read the log, solve with no lock held, and store the answer unless a newer one is there."""
