"""What the distributions at the root share: their public methods, and the choice of a route."""
