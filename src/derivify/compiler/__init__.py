"""A step that holds, as a function, as source code or as LaTeX. It verifies through `running`."""
