"""Separation of valid inequalities. They hold whatever the values, so they outlast a revision."""
