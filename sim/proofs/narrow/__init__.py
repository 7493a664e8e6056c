"""What is proved of a parallel core inside adapters for packets."""
