# A made-up company's week in Lofoten: a longliner and two day boats. Money is in kroner.
name: Lofoten fishing week
objective: profit                # a site with a value is visited only if that pays
sites: ../data/fishing.csv       # with hours, catch in tonnes, value and needs
depart: 2027-03-08T06:00         # a Monday
timezone: Europe/Oslo
days_off: [Sun]
in_port: "18:00-06:00"
no_work:
  - {name: Spawning box, centre: [68.12, 14.15], radius_nm: 3, from: 2027-03-01, until: 2027-03-09}
ports:
  - {name: Svolvær, lat: 68.219, lon: 14.580, hours: 2}
  - {name: Ballstad, lat: 68.062, lon: 13.580, hours: 2}
vessels:
  - name: Havbris
    start: Svolvær
    end: start
    in_port: none                # it may stay out overnight
    speed_kn: 10
    has: [longline]
    capacity: 12                 # tonnes in the hold
    quota: 21                    # tonnes in all
    max_hours: 84
    cost_per_nm: 140
    cost_per_h: 2200
    cost_if_used: 30000
  - name: Terna
    start: Svolvær
    end: start
    speed_kn: 8
    has: [nets, pots]
    capacity: 3
    max_hours: 84
    cost_per_nm: 60
    cost_per_h: 1100
    cost_if_used: 4000
  - name: Skarven
    start: Ballstad
    end: start
    speed_kn: 8
    has: [nets]
    capacity: 2.5
    max_hours: 84
    cost_per_nm: 55
    cost_per_h: 1000
    cost_if_used: 4000
output: out/fishing
