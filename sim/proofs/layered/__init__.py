"""What is proved of the layered core."""
