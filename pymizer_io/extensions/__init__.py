"""The extensions that come with the package, a folder each."""
