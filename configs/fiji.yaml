# Two vessels share 18 made-up stations on both sides of the antimeridian.
# Reefs are not part of the coastline, so these routes do not avoid them.
name: Fiji, across the antimeridian
sites: ../data/fiji.csv
vessels:
  - name: Vonu
    start: [-16.778, 179.325]   # Savusavu
    speed_kn: 9
  - name: Walu
    start: [-16.770, -179.978]  # off Somosomo, Taveuni
    speed_kn: 9
output: out/fiji
