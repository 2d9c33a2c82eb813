"""Replay a speller's session as it would have run live."""
