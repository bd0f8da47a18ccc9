source "$2/tests/support/cli.sh"

# Each command must give under mpirun what it gives alone.
if [[ $(ldd "$1/sir") != *libmpi* ]]; then echo "needs MPI" && exit 77; fi
printf 'week,reports\n1,1\n2,3\n3,5\n4,2\n5,1\n6,0\n' >small.csv
model=(--set N=30 --set eta=0.6 --set mu_IR=0.9 --set k=4 --set Beta=5 --seed 1 --threads 1)
agree() {
  "$@" --out alone.csv --plot alone.svg 2>alone.txt
  mpirun -n 2 "$@" --out team.csv --plot team.svg 2>team.txt </dev/null
  for kind in csv svg txt; do cmp alone.$kind team.$kind; done
}
search="--rw-sd Beta=0.02 --iterations 2 --particles 100"
for command in data describe "simulate --nsim 70" "pfilter --particles 50 --states states.csv" "mif2 $search --starts 3" \
  "profile $search --over rho=0.3:0.9:3" "match --estimate Beta --box Beta=2:6 --starts 3" "forecast --horizon 2 --nsim 40" \
  "pmcmc --prior Beta=gamma:2:3 --iterations 50 --warmup 50 --particles 20" "abc --prior Beta=gamma:2:3 --tolerance 2 --draws 50" \
  "fit --estimate Beta --estimate rho --effort quick --intervals" "check --particles 100" "pfilter --particles 50 --filter guided" "mif2 $search --starts 3 --filter guided" \
  "pmcmc --prior Beta=gamma:2:3 --iterations 20 --warmup 0 --particles 20 --filter guided"; do
  read -ra words <<<"$command --data small.csv"
  [[ $command == data ]] || words+=("${model[@]}")
  agree sir "${words[@]}"
done
{ echo town,week,reports && for town in a b c; do tail -n +2 small.csv | sed "s/^/$town,/"; done; } | head -n -2 >panel.csv
for command in "simulate --nsim 3" "pfilter --particles 50 --reps 3" "mif2 $search --starts 3" "forecast --horizon 2 --nsim 40" \
  "fit --effort quick" "fit --effort quick --estimate rho" "pmcmc --prior Beta=gamma:2:3 --iterations 50 --warmup 50 --particles 20"; do
  read -ra words <<<"$command --data panel.csv --by town --specific Beta"
  agree sir "${words[@]}" "${model[@]}"
done
coupled simulate --seed 1 --to 1950.3 | cut -d, -f1,19- >towns.csv
printf 'time,%s\n1900,%s\n2100,%s\n' "$(echo pop_{1..4} birthrate_{1..4} | tr ' ' ,)" 4e5,6e4,3e4,15e3,7600,1140,570,285{,} >census.csv
agree coupled pfilter --data towns.csv --covariates census.csv --block-size 2 --particles 50 --reps 3 --seed 1
same "$(ls | grep -c checkpoint)" 0
status=0
mpirun -n 2 sir simulate --set Bta=1 2>stderr </dev/null || status=$?
same "$status $(grep -c "unknown parameter" stderr)" "2 1"
# Only the first rank opens the file, so it fails alone.
status=0
timeout 60 mpirun -n 2 sir simulate --nsim 70 --out nowhere/x.csv 2>stderr </dev/null || status=$?
same "$status $(grep -c "cannot write" stderr)" "2 1"
