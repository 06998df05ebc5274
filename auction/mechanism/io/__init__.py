"""Books from files, and the answers of `manage.py clear`."""
