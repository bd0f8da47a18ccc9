# Without action, the final size for R0 = 2.5 is 89.3%. A lockdown alone mostly delays it.
near "$(printed '^set 2 spares [0-9]+ of ([0-9]+)')" 89300 1200
near "$(printed '^set 2 spares ([0-9]+)')" 0 8000
near "$(printed '^set 3 spares ([0-9]+)')" 80000 10000
has interventions.svg ">Rt<"
cmp interventions.svg "$tests/../docs/interventions.svg"
