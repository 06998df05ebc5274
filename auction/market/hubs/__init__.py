"""Proposing and approving hubs."""
