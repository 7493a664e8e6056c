"""Monte Carlo runs: any decoders on the same frames, counted into a file that resumes."""
