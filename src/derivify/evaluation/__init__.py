"""Exact values and balls, with bounded tails. It uses `functions`, and never the kernel."""
