"""Works out the tree from a list that names no parents: from its codes, or from its columns of names."""
