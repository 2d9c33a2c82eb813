"""What a result depends on, and its digest."""
