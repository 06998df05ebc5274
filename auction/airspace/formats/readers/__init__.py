"""One module for each family of files. Each turns parsed content into a `RouteFile`."""
