"""From what an operator wants to the flights that could be bid."""
