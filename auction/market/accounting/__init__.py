"""Money and flights across auctions: invoices and statistics."""
