"""The week's job: from a file of revised admissions to a hub's submission, and then its scores."""

import pandas as pd

import pompcpp

counts = pd.read_csv(pompcpp.example_file("flu/2023_versions.csv.gz"), dtype={"location": str})
places = pd.read_csv(pompcpp.example_file("flu/locations.csv"), dtype={"location": str})
two_states = {"location": ["06", "36"]}
flu = pompcpp.load_model("flu").bind(data=counts, versions="as_of", by="location", where=two_states, seed=1)

submission = flu.forecast(params=places, as_of="2023-12-30", horizon=4, hub="wk inc flu hosp")
submission.to_csv("2024-01-06-team-model.csv", index=False)
pompcpp.plot(submission).savefig("forecast.png")

# Four weeks later, and over the season.
print(flu.score(forecasts=submission, summary=True))
past = flu.backtest(params=places, origins=("2023-11-04", "2024-02-24"), horizon=4)
pompcpp.plot(past).savefig("fans.png")
print(f"Score relative to a flat forecast: {past['wis'].sum() / past['wis.baseline'].sum():.2f}")
