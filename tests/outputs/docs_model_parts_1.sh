same "$(printed 'R0 = ([0-9.]+)')" 2.50
same "$(wc -l <town.csv)" $((3 * 140 + 1))
# A fifth of nearly 100,000, and then three tenths of the rest.
near "$(greatest town.csv doses)" 43000 2000
has flows.svg ">E[3]<"
