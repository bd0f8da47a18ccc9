source "$2/tests/support/cli.sh"

[[ $(sir --version) =~ ^pomp\ [0-9]+\.[0-9]+\.[0-9]+$ ]] || fail "no version"
same "$(sir simulate --version)" "$(sir --version)"

warns "all the others failed" sir pfilter --seed 1
warns "has a standard error of" sir pfilter --seed 1 --set Beta=8 --plot filter.svg
warns "--unit has no effect" sir simulate --seed 1 --unit day
warns "--rtol has no effect" sir simulate --seed 1 --rtol 1e-3
warns "--dt has no effect" sir simulate --seed 1 --process gillespie --dt 0.1
warns "--stepwise has no effect" sir simulate --seed 1 --stepwise

fit=(--set Beta=4 --set mu_IR=2 --set eta=0.6 --set rho=0.06 --seed 1 --particles 500 --iterations 2)
refused "sd of N is 100, but it is on the logit scale" sir mif2 "${fit[@]}" --rw-sd N=100 --strict
sir mif2 --help | tr -s '\n ' ' ' >help  # newer CLI11 wraps its lines
has help "log or logit scale"
refused "rho is 1." sir mif2 "${fit[@]}" --rw-sd Beta=0.02 --box rho=0:2 --starts 8 --strict
warns "--box k runs from -0.001 to 20" sir mif2 "${fit[@]}" --rw-sd Beta=0.02 --box k=-0.001:20
status=0
sir mif2 "${fit[@]}" --rw-sd Beta=0.02 --set rho=0 >/dev/null 2>stderr || status=$?
same $status 1
has stderr "every start failed"

warns "this is a slice" sir profile "${fit[@]}" --over rho=0.05:0.08:10 --plot slice.svg
has slice.svg "Likelihood slice over rho"
same "$(grep -c '95%' slice.svg)" 0

# Nearly equal sets all fizzle or all take off when they share their noise; on their own, 1 / R0 = 0.56 of them fizzle.
# Remedy of shared_noise.
awk 'BEGIN { print "Beta,eta"; for (i = 0; i < 300; i++) print 15 + i / 1e4 ",0.06" }' >sets.csv
fizzled() { awk -F, '$1 == 53 && $6 < 35719 + 100 { n++ } END { print n / 300 }' "$1"; }
warns "--independent" sir simulate --params sets.csv --seed 1
sir simulate --params sets.csv --seed 1 --strict --paired | cmp - stdout
sir simulate --params sets.csv --seed 1 --strict --independent >apart.csv
near "$(fizzled apart.csv)" 0.55 0.1

sir pfilter "${fit[@]::10}" --out fits.csv
cp fits.csv before.csv
refused "fits.csv is an input" sir simulate --params fits.csv --out ./fits.csv
warns "kept in fits.csv.old" sir mif2 --params fits.csv --out fits.csv --rw-sd Beta=0.02 --iterations 1 --seed 1
cmp fits.csv.old before.csv

refused "did you mean '--particles'" sir pfilter --Np 100
refused "did you mean '--iterations'" sir mif2 --Nmif 100
refused "did you mean '--rw-sd'" sir mif2 --rw.sd Beta=0.02
refused "unknown flag '--to0t' (see" sir pfilter --to0t 1
refused "unknown flag '--xy' (see" sir pfilter --xy 1
refused "unknown parameter 't0' (known" sir mif2 --rw-sd t0=1
refused "--data cases.csv" sir pfilter cases.csv
refused "--data cases.csv" sir cases.csv
