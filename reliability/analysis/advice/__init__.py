"""From lives and costs to a verdict and its notes. Nothing here is stored."""
