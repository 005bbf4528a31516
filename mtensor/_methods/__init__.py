"""The methods. Each is a generator of iterates, the start first; the driver stops it."""
