"""What every Django part shares: refusals and compiled queries."""
