"""What the formulas share: their context, precision, budget, kernels and quadrature."""
