source "$2/tests/support/cli.sh"

fit=(--set Beta=4 --set mu_IR=2 --set eta=0.6 --set rho=0.06)
sir pfilter "${fit[@]}" --particles 5000 --seed 1 --plot filter.svg >filter.csv
same "$(head -n 1 filter.csv)" Beta,mu_IR,N,eta,rho,k,loglik,loglik.se
awk -F, 'NR == 2 { near = $7 > -110 && $7 < -109 } END { exit !(near && NR == 2) }' filter.csv
has filter.svg "effective sample size"

sir pfilter --set rho=0 --seed 1 >zero.csv 2>stderr
has zero.csv ",-Inf,NA"
has stderr "at time 3, none of the 2000 particles can explain reports = 2"

search=(mif2 "${fit[@]}" --rw-sd Beta=0.02 --rw-sd eta=0.05 --ivp eta --box Beta=3:5 --particles 500 --iterations 20 --starts 12)
sir "${search[@]}" --threads 1 --out resumed.csv 2>seed &
until [[ $(cat resumed.csv.checkpoint 2>/dev/null | wc -l) -ge 5 ]]; do
  kill -0 $! || fail "the search ended before it could be killed"
  sleep 0.01
done
kill -KILL $!
wait || true
[[ ! -e resumed.csv ]] || fail "a killed search left a result"
head -n 5 resumed.csv.checkpoint >saved
cp resumed.csv.checkpoint kept
refused "another model, data, starts or settings" sir "${search[@]}" --dt 0.1 --out resumed.csv
sir "${search[@]}" --out resumed.csv --plot resumed.svg
[[ ! -e resumed.csv.checkpoint ]] || fail "the checkpoint outlived its search"
sir "${search[@]}" --checkpoint kept >/dev/null
same "$(head -n 5 kept)" "$(cat saved)"
same "$(wc -l <kept)" 14
sir "${search[@]}" --seed "$(sed 's/seed: //' seed)" --out whole.csv --plot whole.svg
cmp resumed.csv whole.csv
cmp resumed.svg whole.svg

same "$(sir pfilter --params whole.csv --particles 100 --reps 2 --seed 1 2>/dev/null | cut -d, -f1-6)" "$(cut -d, -f1-6 whole.csv)"

printf 'mu_IR\n2\n20\n' >starts.csv
sir mif2 --params starts.csv --set Beta=4 --set eta=0.6 --process binomial --rw-sd rho=0.02 --iterations 2 --seed 1 >mixed.csv 2>stderr
has stderr "start 2: flow I -> R"
has mixed.csv "4,20,38000,0.6,0.5,10,NA,NA"

sir profile "${fit[@]}" --over rho=0.03:0.12:10 --rw-sd Beta=0.02 --particles 500 --iterations 10 --seed 1 \
  --plot profile.svg >profile.csv 2>stderr
same "$(cut -d, -f5 profile.csv | xargs)" "rho 0.03 0.04 0.05 0.06 0.07 0.08 0.09 0.1 0.11 0.12"
has stderr "95% interval"
has profile.svg "Profile likelihood of rho"
