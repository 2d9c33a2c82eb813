"""The methods that the field uses today, and chance."""
