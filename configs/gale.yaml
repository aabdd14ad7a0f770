# The example's grounds, with a gale on the way. The forecast is made up.
# Reading it needs an extra: pip install ".[forecast]"
name: Lofoten before a gale
sites: ../data/lofoten.csv
depart: 2027-05-21T06:00
forecast: ../data/gale.nc
hours_per_site: 1
vessels:
  - {name: Havbris, start: [68.219, 14.580], max_wave_m: 2.5}
  - {name: Skarven, start: [68.062, 13.580], max_wave_m: 2.5}
  - name: Ternen
    start: [67.929, 13.120]
    max_wave_m: 3
    speed_in_waves: {1: 10, 3: 7, 5: 4}   # metres to knots
output: out/gale
