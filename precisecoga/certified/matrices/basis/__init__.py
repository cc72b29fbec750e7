"""The nearly diagonal route. `guessed_vectors` proposes a basis, and the rest proves its worth."""
