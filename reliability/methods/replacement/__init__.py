"""From distributions and costs to intervals and advice."""
