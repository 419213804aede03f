"""Speed and memory, as ratios within one run. The manual's benchmark page has the figures."""
