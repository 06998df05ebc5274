"""Telling a company what has happened to it, on a page and by mail."""
