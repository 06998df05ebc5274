"""Seeded simulations of what the disclosure policy does to spoilers and to honest bidders."""
