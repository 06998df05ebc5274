"""Routes and mission sheets in, won flights out."""
