"""What other caps would do, worked out for an admin before they are set."""
