"""OpenStreetMap's tags, and what they mean for each way of travelling."""
