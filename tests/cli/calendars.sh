source "$2/tests/support/cli.sh"

# Every week and month from 1900 to 2100 must end on the day that Python gives.
python3 "$2/tests/support/calendars.py"
for system in iso mmwr; do
  same "$(sir data --data $system.csv --time year,week --weeks $system --strict | tr -d '"' | cksum)" "$(cksum <$system.expected)"
  # A 53rd week proves the system.
  same "$(sir data --data $system.csv --strict | tr -d '"' | cksum)" "$(cksum <$system.expected)"
done
same "$(sir data --data month.csv --strict | tr -d '"' | cksum)" "$(cksum <month.expected)"
