"""Viana et al.: a variance metric against a template."""
