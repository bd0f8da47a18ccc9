source "$2/tests/support/cli.sh"

sir --help >help
has help "pfilter"
sir simulate --help >help
has help "euler-maruyama"

outbreak=(--set Beta=15 --set eta=0.06 --seed 1)
sir simulate "${outbreak[@]}" --nsim 70 --threads 1 >one.csv
sir simulate "${outbreak[@]}" --nsim 70 --threads 2 --out two.csv --plot lines.svg
cmp one.csv two.csv
same "$(head -n 1 one.csv)" week,.id,S,I,R,H,reports
same "$(wc -l <one.csv)" $((70 * 53 + 1))
same "$(sir simulate "${outbreak[@]}" --first 37 | tail -n +2)" "$(grep '^[0-9]*,37,' one.csv)"
has lines.svg ">data<"

seir simulate --seed 1 --include-data >data.csv
same "$(head -n 1 data.csv)" week,.id,S,E,I,R,H,reports
same "$(awk -F, '$2 == "data" { total += $8 } END { print total }' data.csv)" 521

sir simulate --nsim 3 >chosen.csv 2>seed
sir simulate --nsim 3 --seed "$(sed 's/seed: //' seed)" | cmp - chosen.csv

sir simulate "${outbreak[@]}" --nsim 1e3 --summary --plot bands.svg >summary.csv
same "$(head -n 1 summary.csv)" week,variable,mean,sd,q2.5,q25,q50,q75,q97.5
has bands.svg "2.5% to 97.5%"

# Each name runs its own method. With no infection, the one case recovers at rate 0.8 in one step of a week, which
# gives each method a signature: whether H is whole, ever negative, and its mean and sd.
printf 'week\n1\n' >week.csv
signature() {
  local steps=(--nstep 1)
  [[ $1 != gillespie && $1 != ode && $1 != stiff-ode ]] || steps=()
  sir simulate --strict --seed 1 --nsim 40000 --data week.csv --set Beta=0 --set mu_IR=$2 --process $1 "${steps[@]}" |
    awk -F, 'NR > 1 { n++; sum += $6; squares += $6 * $6; if ($6 != int($6)) real = 1 }
             END { print sum / n, sqrt(squares / n - (sum / n) ^ 2 + 1e-9), real + 0 }'
}
expect() {
  read -r mean sd real < <(signature "$1" 0.8)
  near "$mean" "$2" 0.01 && near "$sd" "$3" 0.01 && same "$real" "$4"
}
expect exp-binomial 0.5507 0.4974 0 # 1 - exp(-0.8)
expect binomial 0.8 0.4 0
expect poisson 0.5507 0.4974 0
expect gillespie 0.5507 0.4974 0
expect euler-ode 0.8 0 1
expect ode 0.5507 0 1
expect stiff-ode 0.5507 0 1
expect euler-maruyama 0.5343 0.5891 1 # a normal of mean and variance 0.8, kept under 1
expect gamma 0.5403 0.3735 1          # a gamma of shape 0.8, kept under 1
# Three of those agree so far. In one step, only Gillespie lets the newly infected recover; and where the hazard of
# infection is 1, Poisson increments take nearly all 1,140 susceptibles, and the others 1 - 1/e of them.
week_one() { sir simulate --seed 1 --nsim 200 --data week.csv --set Beta=38000 "$@" --summary | awk -F, -v name="$state" '$2 == name { print $3 }'; }
state=S
near "$(week_one --nstep 1 --process exp-binomial)" 419.4 5
near "$(week_one --nstep 1 --process poisson)" 13.5 5
state=H
near "$(week_one --process gillespie)" 446 10

# Binomial reports never exceed the recoveries, and negative-binomial ones do.
over() { seir simulate --seed 1 --nsim 50 --set rho=0.9 --measure "$1" | awk -F, 'NR > 1 && $8 > $7 { over = 1 } END { print over + 0 }'; }
same "$(over binomial)$(over negative-binomial)" 01

printf 'Beta,eta\n7.5,0.03\n15,0.06\n' >sets.csv
sir simulate --params sets.csv --nsim 70 --seed 1 >both.csv
same "$(head -n 1 both.csv)" week,.set,.id,S,I,R,H,reports
same "$(grep '^[0-9]*,2,' both.csv | cut -d, -f1,3-)" "$(tail -n +2 one.csv)"

printf 'Datum;Faelle;Tote\r\n08.01.1948;1;0\r\n15.01.1948;2,0;0\r\n' >dates.csv
sir simulate --seed 1 --include-data --data dates.csv --column reports=Faelle --origin 1948-01-01 --unit week >dated.csv
has dated.csv "2,data,NA,NA,NA,NA,2"

measles simulate --seed 1 >town.csv
same "$(head -n 1 town.csv)" time,.id,S,E,I,C,cases
# In the long run nearly every child is infected, and 65% of 737 a year are reported.
measles simulate --seed 1 --nsim 200 --summary |
  awk -F, '$2 == "cases" { total += $3 } END { exit !(total / 14 > 380 && total / 14 < 580) }'

seir describe --set eta=0.5 --plot flows.svg >fields.csv
has fields.csv 'flow,"E -> I",0,"depends on mu_EI"'
near "$(awk -F, '$1 == "R0" { print $3 }' fields.csv)" 15.384615 1e-5
has flows.svg ">mu_EI<"
measles describe --graphviz >flows.dot
has flows.dot '"into S" -> "S"'

sir simulate --seed 1 --nsim 50 --process gillespie --max-events 3 --keep-going >marked.csv 2>stderr
has stderr "$(grep -c '^53,[0-9]*,NA' marked.csv) of 50 replicates failed"

# The summary of many sets comes in pieces, unless a figure needs it whole.
awk 'BEGIN { print "Beta"; for (i = 1; i <= 600; i++) print i / 50 }' >many.csv
many=(simulate --params many.csv --nsim 2 --seed 1 --independent --summary)
sir "${many[@]}" >pieces.csv
same "$(wc -l <pieces.csv)" $((600 * 53 * 5 + 1))
sir "${many[@]}" --plot many.svg | cmp - pieces.csv
