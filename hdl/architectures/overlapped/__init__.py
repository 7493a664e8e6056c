"""The `sbms` core that starts a frame while the last answer leaves."""
