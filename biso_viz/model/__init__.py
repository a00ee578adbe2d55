"""What is true: families, sampling, losses and rates."""
