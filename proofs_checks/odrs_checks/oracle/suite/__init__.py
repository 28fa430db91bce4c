"""On which instances a target is judged."""
