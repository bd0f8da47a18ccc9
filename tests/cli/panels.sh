source "$2/tests/support/cli.sh"

fit=(--set Beta=4 --set mu_IR=2 --set eta=0.6 --set rho=0.06 --seed 1)
{ echo town,week,cases && for town in Orrin '"=Tell, North"'; do tail -n +2 "$2/data/Measles_Consett_1948.csv" | sed "s/^/$town,/"; done; } >long.csv
panel=(--data long.csv --by town)
refused "--by town" sir pfilter --data long.csv

# Two copies of Consett, each with the likelihood that R's pomp gives.
sir pfilter "${panel[@]}" "${fit[@]}" --particles 5000 --plot filter.svg >filter.csv 2>said
same "$(head -n 1 filter.csv)" town,Beta,mu_IR,N,eta,rho,k,loglik,loglik.se
near "$(sed -n 2p filter.csv | cut -d, -f8)" -109.52 0.4
near "$(sed -nE 's/.*all 2 units: ([-0-9.]+),.*/\1/p' said)" -219.04 0.6
has filter.csv "\"'=Tell, North\","
has filter.svg ">Orrin: -1"
same "$(sir pfilter "${panel[@]}" "${fit[@]}" --conditional 2>said | sed -n '1p;$=' | xargs)" "town,week,cond.loglik,ess 107"

sir simulate "${panel[@]}" --set 'eta[Orrin]=0' --nsim 2 --include-data --seed 1 --plot sims.svg >sims.csv
same "$(head -n 1 sims.csv) $(wc -l <sims.csv)" "town,week,.id,S,I,R,H,reports 319"
same "$(grep -c '^Orrin,[0-9]*,[12],0,' sims.csv) $(grep -c 'North",[0-9]*,[12],0,' sims.csv)" "106 0"
same "$(sir data "${panel[@]}" --to 2 --plot data.svg | sed -n '1,2p;$=' | xargs)" "town,week,reports Orrin,1,0 5"

# What a search writes is read back, with a row for a town that the data lack.
search=(--rw-sd Beta=0.02 --rw-sd rho=0.02 --iterations 3 --particles 1000)
sir mif2 "${panel[@]}" "${fit[@]}" "${search[@]}" --specific rho --box rho=0.05:0.08 --starts 2 --out fits.csv --plot traces.svg 2>said
same "$(head -n 1 fits.csv)" town,.set,Beta,mu_IR,N,eta,rho,k,loglik,loglik.se,loglik.total,loglik.total.se
has traces.svg "rho[Orrin]"
sir pfilter "${panel[@]}" --params fits.csv --seed 1 >again.csv 2>said
same "$(sed 's/\(,[^,]*\)\{4\}$//' again.csv)" "$(sed 's/\(,[^,]*\)\{4\}$//' fits.csv)"
same "$(sir pfilter "${panel[@]}" --where town=Orrin --params fits.csv --seed 1 2>said | cut -d, -f1-10)" "$(grep -v North again.csv | cut -d, -f1-10)"
refused "--specific rho" sir mif2 "${panel[@]}" --params fits.csv "${search[@]}"
head -n 2 fits.csv >one.csv
refused "town =Tell, North: one.csv has no row for it" sir pfilter "${panel[@]}" --params one.csv
sed 1s/town/place/ fits.csv >renamed.csv
refused "call it 'town'" sir pfilter "${panel[@]}" --params renamed.csv
warns "--specific has no effect" sir simulate --specific rho --seed 1
same "$(sir forecast "${panel[@]}" --params fits.csv --to 20 --horizon 2 --nsim 50 --summary --seed 1 | cut -d, -f1,2 | sed -n 1,2p | xargs)" "town,week Orrin,21"

# Dated units share one calendar.
printf 'town,date,cases\na,2024-03-03,0\na,2024-03-10,1\nb,2024-03-24,0\nb,2024-03-31,0\n' >dated.csv
warns "town b: the first interval, from t0 = 0 to 4" sir simulate --data dated.csv --by town --seed 1
same "$(sir simulate --data dated.csv --by town --lead-in 1 --seed 1 --strict | tail -n 1 | cut -d, -f1,2)" b,2024-03-31

# Coupled towns, in blocks.
coupled simulate --seed 1 --to 1952 | cut -d, -f1,19- >towns.csv
blocks=(--data towns.csv --seed 1 --particles 300 --reps 2)
printf 'time,%s\n1900,%s\n2100,%s\n' "$(echo pop_{1..4} birthrate_{1..4} | tr ' ' ,)" 4e5,6e4,3e4,15e3,7600,1140,570,285{,} >census.csv
blocks+=(--covariates census.csv)
same "$(coupled pfilter "${blocks[@]}" --block-size 4 2>said)" "$(coupled pfilter "${blocks[@]}" 2>said)"
same "$(coupled pfilter "${blocks[@]}" --block 1,3 --conditional --plot blocks.svg | cut -d, -f1 | uniq | xargs)" "block 1+3 2 4"
coupled mif2 "${blocks[@]}" --block-size 1 --box g=200:600 --rw-sd g=0.02 --rw-sd R0=0.02 --specific R0 --iterations 2 >fit.csv
same "$(tail -n 1 fit.csv | cut -d, -f1-4 | tr , '\n' | sort -u | wc -l) $(tail -n 1 fit.csv | cut -d, -f5-8 | tr , '\n' | sort -u | wc -l)" "1 4"
refused "add POMP_PLACES" sir pfilter --block-size 1
