same "$(tr -d '"' <seen.csv | paste -sd' ')" "date,reports 2024-03-10,4 2024-03-17,7"
has seen.svg ">2024-03-14<"
