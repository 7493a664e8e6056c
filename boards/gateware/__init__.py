"""The board's side of the serial link, and the top level."""
