"""The compiled loops that the fast twins share, with a frame in each vector lane."""
