"""What the dashboard shows, worked out for one part of the tree and one period."""
