"""Auctions that open by themselves: by a calendar, or at a fixed interval."""
