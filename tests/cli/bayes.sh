source "$2/tests/support/cli.sh"

printf 'week,reports\n1,1\n2,3\n3,5\n4,2\n5,1\n6,0\n' >small.csv
small=(--data small.csv --set N=30 --set eta=0.6 --set mu_IR=0.9 --set k=4 --set Beta=5 --seed 1)
priors=(--prior Beta=uniform:0.5:10 --prior rho=uniform:0.1:1)
mean() { awk -F, -v column="$2" 'NR > 1 { total += $column } END { print total / (NR - 1) }' "$1"; }

sir pmcmc "${small[@]}" "${priors[@]}" --particles 20 --strict --out draws.csv --plot draws.svg 2>stderr
same "$(head -n 1 draws.csv)" .chain,.iteration,Beta,mu_IR,N,eta,rho,k,loglik,logprior
near "$(mean draws.csv 3)" 6.404 0.15
near "$(sed -E 's/R-hat at most ([0-9.]+).*/\1/' stderr)" 1 0.01
has draws.svg ">prior<"
[[ ! -e draws.csv.checkpoint ]] || fail "the checkpoint was left"
sir abc "${small[@]}" "${priors[@]}" --tolerance 2 --draws 200 --strict --out abc.csv 2>stderr
same "$(head -n 1 abc.csv)" Beta,mu_IR,N,eta,rho,k,.weight,distance
near "$(mean abc.csv 7)" 0.005 1e-6
for file in draws.csv abc.csv; do
  sir forecast --data small.csv --params $file --seed 1 --horizon 3 --nsim 50 --particles 200 --strict >ahead.csv
  same "$(wc -l <ahead.csv) $(tail -n 1 ahead.csv | cut -d, -f1,2)" "151 9,50"
done
refused "takes one parameter set" sir check --data small.csv --params draws.csv
refused "did you mean 'uniform'" sir pmcmc "${small[@]}" --prior Beta=unifrom:0:1
refused "NAME=KIND:A:B" sir pmcmc "${small[@]}" --prior Beta=0:1
refused "the prior of Beta" sir pmcmc "${small[@]}" --prior Beta=uniform:3:1
refused "no parameter has a prior" sir abc "${small[@]}"
refused "--estimate" sir match
refused "is an input" sir pfilter "${small[@]}" --states small.csv

# A deterministic process needs one particle.
sir pmcmc "${small[@]}" "${priors[@]}" --process ode --iterations 1000 --warmup 200 --summary >summary.csv
same "$(tail -n 1 summary.csv | sed 's/.*,//')" 1
sir match --set Beta=4 --set mu_IR=2 --set eta=0.6 --set rho=0.06 --estimate Beta --estimate rho --out match.csv --plot match.svg
same "$(head -n 1 match.csv)" Beta,mu_IR,N,eta,rho,k,loglik,Beta.lower,Beta.upper,rho.lower,rho.upper
near "$(mean match.csv 7)" -107.2668 0.001
sir pfilter --params match.csv --process ode --particles 1 --reps 1 --seed 1 --strict >again.csv
near "$(mean again.csv 7)" -107.2668 0.001
# Near the top, the profile's interval is Wald's: 3.983811 times exp(1.96 * 0.00357), either way.
sir match --params match.csv --estimate rho --over Beta=3.9:4.08:13 --strict --plot profile.svg >out.csv 2>stderr
near "$(sed -E 's/.*from ([0-9.]+).*/\1/' stderr)" 3.956 0.002
near "$(sed -E 's/.* to ([0-9.]+).*/\1/' stderr)" 4.012 0.002
refused "without chance" sir match --estimate Beta --process gillespie
warns "flat in some direction" sir match --params match.csv --estimate Beta --estimate rho --estimate eta --estimate N
sir pfilter "${small[@]}" --particles 200 --states states.csv >out.csv
same "$(grep -c smoothed states.csv) $(grep -c filtered states.csv)" "24 24"
sir mif2 "${small[@]}" --rw-sd Beta=0.02 --rw-during Beta=2:4 --rw-sd eta=0.1 --ivp eta:2 --iterations 2 --starts 3 >out.csv 2>stderr
has stderr "3 of 3 starts agree"
