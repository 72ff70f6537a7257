"""What the motif algorithms share: their parameters, and reading them."""
