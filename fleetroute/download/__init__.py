"""An area file to a file of seamarks from an Overpass server. Nothing else uses the network."""
