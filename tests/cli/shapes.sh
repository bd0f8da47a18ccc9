source "$2/tests/support/cli.sh"

# The Consett counts in every shape must give the clean file's likelihood, to the last digit.
fit=(--set Beta=4 --set mu_IR=2 --set eta=0.6 --set rho=0.06 --seed 1 --particles 300 --reps 1)
clean=$(sir pfilter "${fit[@]}" --strict)
gives_clean() { same "$(sir pfilter "${fit[@]}" --strict --data "$@" 2>stderr || cat stderr)" "$clean"; }
rows() { tail -n +2 Measles_Consett_1948.csv | tr -d '\r' | awk -F, "${@:2}" "$1"; }
shown() { sir data --data "$@" 2>stderr | tail -n +2 | paste -sd' '; }

# Week 1 ends on Sunday 2020-06-14, so the series crosses a year of 53 weeks.
dated() { rows '{ print "2020-06-07 +" 7 * $1 " days" }' | LC_ALL=C date -u -f - "+$1" | paste -d, - <(rows '{ print $2 }'); }
for form in %F %Y%m%d %Y%m%d.0 %d-%b-%y %m/%d/%y %G-W%V %G%V %G-%V; do
  { echo year_week,cases && dated $form; } >form.csv
  gives_clean form.csv
done
{ echo YEAR,WEEK,cases && dated %G,%V; } >two.csv
gives_clean two.csv --weeks iso
{ echo y,w,cases && dated %G,%V; } >two.csv
gives_clean two.csv --time y,w --weeks iso
{ echo date,cases && dated %F; } >dated.csv
{ echo date,cases && dated %F | sort -r; } >newest.csv
gives_clean newest.csv
{ echo week,cases && rows '{ print $1 * 17 % 53 "," $0 }' | sort -n | cut -d, -f2-; } >unsorted.csv
gives_clean unsorted.csv

{ echo week,cases && rows '{ print $1 "," (total += $2) }'; } >totals.csv
warns "--cumulative" sir data --data totals.csv --out seen.csv
gives_clean totals.csv --cumulative
{ echo week,town,age,note,cases && rows '{
  young = int($2 / 3)
  print $1 ",Consett,0," ($1 % 9 ? "" : "revised") "," (a += young)
  print $1 ",Consett,5,," (b += $2 - young)
  print $1 ",Mold,0,," 2 * $1 }'; } >long.csv
refused "--where" sir data --data long.csv --column reports=cases
refused "did you mean 'Consett'" sir data --data long.csv --where town=Conset
gives_clean long.csv --where town=Consett --column reports=cases --cumulative --sum
gives_clean long.csv --where 'town!=Mold' --column reports=cases --cumulative --sum
gzip -c long.csv >long.csv.gz
if [[ $(ldd "$1/sir") == *libz.* ]]; then
  gives_clean long.csv.gz --where town=Consett --column reports=cases --cumulative --sum
  refused "cut short" sir data --data <(head -c 300 long.csv.gz)
else
  refused "without zlib" sir data --data long.csv.gz
fi
for field in 1 2; do
  ((field == 1)) && printf Town,Lat, || printf Consett,54.9,
  dated %m/%d/%y | cut -d, -f$field | paste -sd,
done >wide.csv
refused "--wide" sir data --data wide.csv
gives_clean wide.csv --wide

# Each case gets a day of its week.
rows '{ for (i = 0; i < $2; i++) print "2020-06-07 +" 7 * $1 - i % 7 " days" }' | LC_ALL=C date -u -f - +%d-%b-%y |
  awk 'BEGIN { print "ID,Age,Onset" } { print NR "," NR % 9 "," $0 }' >list.csv
refused "--line-list Onset" sir data --data list.csv
gives_clean list.csv --line-list Onset --from 2020-06-08 --to 2021-06-13
warns "--to cuts the interval" sir data --data list.csv --line-list Onset --from 2020-06-08 --to 2021-06-15 --origin 2020-06-07 --out seen.csv
{ echo date,cases && sir data --data list.csv --line-list Onset --every day --from 2020-06-08 --to 2021-06-15 2>stderr | tail -n +2; } >daily.csv
gives_clean daily.csv --every week --to 2021-06-13
warns "from 2021-06-14 on fill only part" sir data --data daily.csv --every 1 --out seen.csv
refused "in the model's unit" sir data --data daily.csv --every 7 --strict
refused "do not fill" sir data --data dated.csv --every 10days

{ echo week,cases && rows '$1 < 20 || $1 > 22'; } >skipped.csv
{ echo week,cases && rows '{ print $1 "," ($1 < 20 || $1 > 22 ? $2 : "NA") }'; } >na.csv
warns "--gaps" sir data --data skipped.csv --out seen.csv
same "$(sir pfilter "${fit[@]}" --data skipped.csv --gaps missing)" "$(sir pfilter "${fit[@]}" --data na.csv)"
same "$(sir data --data skipped.csv --gaps span --strict | wc -l)" 51

# Corrections, and totals with a hole.
printf 'week,cases\n1,5\n2,9\n3,8\n5,12\n6,NA\n7,20\n8,21\n' >fix.csv
refused "falls by 1 at 3" sir data --data fix.csv --cumulative
same "$(shown fix.csv --cumulative --negative zero --gaps missing)" "1,5 2,4 3,0 4,NA 5,NA 6,NA 7,NA 8,1"
same "$(shown fix.csv --cumulative --negative missing --gaps span --from 2)" "2,4 3,NA 5,4 6,NA 7,NA 8,1"
printf 'week,age,cases\n1,a,1\n1,b,2\n1,both,3\n2,a,4\n2,b,1\n2,both,5\n' >twice.csv
warns "'both' in column 'age' looks like the total" sir data --data twice.csv --sum --out seen.csv
printf 'week,age,cases\n1,a,1\n1,b,2\n2,a,4\n' >lacking.csv
warns "some groups have no row at 2" sir data --data lacking.csv --sum --out seen.csv
same "$(shown lacking.csv --sum --gaps missing)" "1,3 2,NA"

printf 'year,month,cases\n2023,12,1\n2024,1,2\n2024,3,1\n' >months.csv
same "$(shown months.csv --gaps missing)" "2023-12-31,1 2024-01-31,2 2024-02-29,NA 2024-03-31,1"
printf 'year,week,cases\n2025,52,1\n2026,1,2\n' >turn.csv
refused "--weeks" sir data --data turn.csv
same "$(shown turn.csv --weeks mmwr --gaps missing)" "2025-12-27,1 2026-01-03,NA 2026-01-10,2"

warns "unit of time is the week" sir simulate --seed 1 --data dated.csv --unit day
printf 'date,cases\n2031-03-07,4\n2031-03-14,2\n' >short.csv
warns "--origin 2031-02-28" sir simulate --seed 1 --data short.csv --origin 2031-03-07
printf 'day,cases\n1,0\n2,1\n' >days.csv
warns "--unit day" sir simulate --seed 1 --data days.csv
sir simulate --seed 1 --data days.csv --unit day --strict >out.csv
printf 'Day,Date,cases\n1,2031-03-07,0\n2,2031-03-08,1\n' >both.csv
warns "--time Date" sir simulate --seed 1 --data both.csv
sir simulate --seed 1 --data both.csv --time Date --strict >out.csv
sir simulate --seed 1 --data dated.csv --plot dates.svg >out.csv
same "$(sed -n '2s/,.*//p' out.csv)" 2020-06-14
has dates.svg ">2021-01<"
same "$(sir simulate --seed 1 --data dated.csv --summary | sed -n '2s/,.*//p' | tr -d '"')" 2020-06-14
same "$(sir simulate --seed 1 --data dated.csv --origin 2020-06-07 --unit week | sed -n '2s/,.*//p')" 1

printf '"","x"\n"Beta",4\n"mu.IR",2\n"eta",0.6\n"rho",0.06\n' >vector.csv
same "$(sir pfilter --params vector.csv --seed 1 --particles 300 --reps 1)" "$clean"
