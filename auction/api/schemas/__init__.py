"""What the API takes and gives. A field is sent only if it is listed here."""
