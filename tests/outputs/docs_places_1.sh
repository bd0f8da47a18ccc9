# The counts fall by two fifths in a unit of time, from about 100 and 200.
near "$(greatest ponds.csv mu)" 0.5 0.12
near "$(greatest ponds.csv start)" 200 40
