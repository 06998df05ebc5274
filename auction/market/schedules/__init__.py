"""Auctions that repeat."""
