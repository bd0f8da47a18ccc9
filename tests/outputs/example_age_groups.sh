# Vaccinating 60% of infants spares the youngest at least that share, and not all.
near "$(awk -v a="$(printed '.*five: ([0-9]+)')" -v b="$(printed '.*and ([0-9]+) with')" 'BEGIN { print b / a }')" 0.25 0.15
has age_groups.svg ">cases_3<"
has age_flows.svg ">S[3]<"
