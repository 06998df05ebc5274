"""One module for each format that won flights are written in."""
