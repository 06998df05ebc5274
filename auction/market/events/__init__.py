"""An auction's event log: appending to it, and replaying it as a bid book."""
