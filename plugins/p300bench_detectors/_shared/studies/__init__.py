"""What the papers' studies share: their data, their splits and their reports."""
