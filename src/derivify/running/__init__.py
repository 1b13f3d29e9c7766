"""The stages of one claim, in workers that have limits. It takes claims, and reads no text."""
