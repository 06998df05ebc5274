"""Finding likely spoilers: bidders who bid to raise a rival's bill, not to win. Needs no database."""
