"""OpenStreetMap data in each of its forms. It knows the formats, and its caller knows the tags."""
