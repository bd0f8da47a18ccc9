source "$2/tests/support/cli.sh"

refused "name a command" sir
refused "'mif2' is a second command" sir pfilter --particles 10 mif2 --iterations 1
refused "a second command" sir simulate simulate
refused "a second command" sir simulate -- describe
refused "did you mean 'simulate'" sir simulat
refused "did you mean '--nsim'" sir simulate --nsims 3
refused "'ten' is not a finite number" sir simulate --nsim ten
refused "not a whole number" sir simulate --nsim 2.5
refused "nsim is 0" sir simulate --nsim 0
refused "--seed" sir simulate --seed -1
refused "threads is -2" sir simulate --threads -2
refused "did you mean 'Beta'" sir simulate --set beta=3
refused "--set takes NAME=VALUE" sir simulate --set Beta
refused "repeat it" sir simulate --set Beta=3 eta=0.1
refused "rho is 1.5, but must be in [0, 1]" sir simulate --set rho=1.5
refused "did you mean 'gillespie'" sir simulate --process gilespie
refused "dt is 0" sir simulate --dt 0
refused "t0 is 5" sir simulate --t0 5
refused "absent.csv" sir simulate --data absent.csv
refused "cannot write nowhere/x.csv" sir simulate --out nowhere/x.csv
refused "name the file .svg" sir simulate --plot x.png
refused "is an input" sir simulate --data Measles_Consett_1948.csv --out ./Measles_Consett_1948.csv
refused "particles is 0" sir pfilter --particles 0
refused "nothing to estimate" sir mif2
refused "did you mean 'Beta'" sir mif2 --rw-sd Bta=0.02
refused "--box takes NAME=LO:HI" sir mif2 --rw-sd Beta=0.02 --box Beta=3
refused "rho starts at 1" sir mif2 --rw-sd rho=0.02 --set rho=1
refused "--over" sir profile --rw-sd Beta=0.02
refused "rho of the profile is 2" sir profile --rw-sd Beta=0.02 --over rho=0.5:2:2
refused "no observations to fit" measles pfilter
refused "needs the covariates pop, birthrate" measles simulate --data Measles_Consett_1948.csv
printf 'week,cases\n1,0\n2,-3\n' >bad.csv
refused "bad.csv, line 3, column 'cases': '-3' is negative" sir pfilter --data bad.csv

refused "over the limit" timeout 10 sir simulate --nsim 1000000000000
refused "use a larger dt" timeout 10 sir simulate --dt 1e-300
refused "particles is 1000000000000" timeout 10 sir pfilter --particles 1e12

ends_with 1 "flow I -> R: rate * dt is 2" sir simulate --seed 1 --process binomial --set mu_IR=14
ends_with 1 "limit of 3 events" sir simulate --seed 1 --nsim 50 --process gillespie --max-events 3 --set eta=0.9
