"""The city's elevation models, map tiles and places."""
