"""A separate program that races every relay, and its seeded grids. It shares no code with the product."""
