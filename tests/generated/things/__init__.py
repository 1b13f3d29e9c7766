"""The same properties, for claims about unknown things, hypotheses and expansions."""
