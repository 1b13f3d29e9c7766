"""What each relation sign asks, and in what context. It uses `source` and `sketches`."""
