"""The exact route: a form's weights are the roots of a polynomial in whole numbers."""
