"""Provers: untrusted searches for proof trees that the kernel will accept."""
