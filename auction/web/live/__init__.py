"""What every role's map shares: the base map, the feed and the heatmap."""
