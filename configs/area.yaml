# Four vessels from three harbours share 40 made-up grounds among the islands of Lofoten.
name: Lofoten cod grounds
sites: ../data/lofoten.csv    # relative to this file
vessels:
  - name: Havbris
    start: [68.232, 14.573]   # Svolvær; latitude first
    speed_kn: 10
  - name: Nordlys
    start: [68.232, 14.573]
    speed_kn: 10
  - name: Skarven
    start: [68.072, 13.545]   # Ballstad
    speed_kn: 10
  - name: Ternen
    start: [67.934, 13.098]   # Reine
    speed_kn: 10
sites_per_vessel: 10
chart:
  land: osm                   # the built-in world coastline
  clearance_m: 200
solver:
  method: auto
output: out/lofoten           # relative to the current folder
