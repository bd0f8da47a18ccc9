near "$(awk -F, '$1 == "Tell" { print $6 }' fit.csv)" 0.6 0.1
near "$(awk -F, '$1 == "Varn" { print $6 }' fit.csv)" 0.3 0.06
same "$(wc -l <sims.csv)" $((3 * 40 * 20 + 1))
has towns.svg ">Varn<"
