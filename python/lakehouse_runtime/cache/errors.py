class CacheError(Exception):
    """The clean-up could not do its work."""


class DataGoneError(Exception):
    """A table is listed, but its files no longer exist."""
