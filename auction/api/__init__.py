"""The HTTP API, version 1. See docs/api.md."""
