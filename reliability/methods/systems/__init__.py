"""From parts to whole systems: block diagrams, targets and plans."""
