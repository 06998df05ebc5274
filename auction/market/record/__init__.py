"""A settled auction as one file, and checking such a file with no database. See docs/record.md."""
