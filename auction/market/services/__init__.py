"""Writes. Each checks the actor's role, takes the auction's lock and logs its change in one transaction."""
