"""What a user writes with: Derivation, Step, prove, and notebooks. It knows of no document."""
