"""Which lines are used: betweenness, reach and closeness. Names load on first use."""
