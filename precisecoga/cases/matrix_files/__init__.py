"""The readers of `@FILE`: a list or a matrix is read whole, or refused."""
