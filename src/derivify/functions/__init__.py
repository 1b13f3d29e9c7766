"""One record for each function, and the notation that the records are written in.

It uses `language` alone. The readers, the evaluator, the kernel and the compiler consult it.
"""
