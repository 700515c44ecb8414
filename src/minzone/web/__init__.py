"""The local page of `minzone serve`. It parses, calls the library and shows; no rule of inspection lives here."""
