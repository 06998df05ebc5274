"""Each route parses its input, calls a service or a selector, and formats the answer."""
