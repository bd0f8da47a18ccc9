near "$(printed '^r = ([0-9.]+)')" 12 2
near "$(printed '.*sigma = ([0-9.]+)')" 0.15 0.07
near "$(printed '.*phi = ([0-9.]+)')" 30 3
has ricker.svg "2.5% to 97.5%"
