"""Water storage from GRACE and GRACE-FO, with error bars that are tested."""

__version__ = "0.1.0"
