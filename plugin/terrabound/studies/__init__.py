"""Many variants of one case: the machinery that sweeps, design, charts and reliability share."""
