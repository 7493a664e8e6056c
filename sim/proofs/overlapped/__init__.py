"""What is proved of the core that starts a frame while the last answer leaves."""
