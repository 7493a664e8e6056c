"""Any decoder of whole frames, as it behaves behind the narrow ports that `beat` gives it."""
