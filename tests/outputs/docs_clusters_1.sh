# The counts fall by 0.6 a unit of time, and each start must find that rate.
same "$(wc -l <fits.csv)" 9
for mu in $(tail -n +2 fits.csv | cut -d, -f1); do near "$mu" 0.5 0.1; done
