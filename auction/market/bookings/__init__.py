"""After settlement: booking free airspace, moving, handing back, and priority flights."""
