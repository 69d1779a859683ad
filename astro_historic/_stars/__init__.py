"""The reference stars, their names, and the position of any of them at a date."""
