"""Share sites among vessels and route them round the land."""

__version__ = "0.1.0"
