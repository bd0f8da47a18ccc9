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

# Every method runs with both measurements, and no two give the same numbers.
for process in exp-binomial binomial poisson euler-maruyama gamma gillespie euler-ode ode; do
  for measure in negative-binomial binomial; do
    seir simulate --seed 1 --nsim 5 --process $process --measure $measure | cksum
  done
done >sums
same "$(sort -u sums | wc -l)" 16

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
