"""A company's day, across auctions: its flights, and where a new one goes."""
