source "$2/tests/support/cli.sh"

mkdir results
echo old | tee results/old.csv >results/old.svg
outputs=(--seed 1 --out results/old.csv --plot results/old.svg)
intact() {
  same "$(cat results/old.csv results/old.svg | tr -d '\n')" oldold
  same "$(ls -A results | wc -l)" 2
}

ends_with 1 "rate * dt" sir simulate "${outputs[@]}" --process binomial --set mu_IR=14
intact

# A limit on file size stands in for a full disk: first for the CSV, then for the plot alone.
(ulimit -f 8 && ends_with 1 "cannot write results/old.csv" sir simulate "${outputs[@]}" --nsim 500)
intact
(ulimit -f 2 && ends_with 1 "cannot write results/old.svg" sir simulate "${outputs[@]}")
intact
ends_with 1 "No space left" bash -c 'sir simulate --seed 1 >/dev/full'

status=0
timeout --preserve-status -s INT 0.5 sir simulate "${outputs[@]}" --nsim 1e9 --summary || status=$?
same $status 130
intact

same "$(sir simulate --seed 1 --nsim 1e9 --plot results/old.svg 2>stderr | head -n 1)" week,.id,S,I,R,H,reports
same "$(cat stderr)" ""
intact

printf '=cmd|<b>,cases\n1,3\n2,0\n' >names.csv
sir simulate --seed 1 --data names.csv --plot names.svg >names.out
has names.svg "=cmd|&lt;b&gt;"
has names.out "\"'=cmd|<b>\","
