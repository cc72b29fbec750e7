"""Speed measurements and the accuracy sweep. Run them as modules from the checkout."""
