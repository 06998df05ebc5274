"""What admins and regulators read: an auction's health, its history and any past revision."""
