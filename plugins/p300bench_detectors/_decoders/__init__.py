"""Decoders: they spell from flashes round by round, under the protocol `replay`."""
