% Written by tools/write-help.R.
\name{model-bind}
\alias{model-bind}
\title{The same model, with these arguments as its defaults}
\description{Call it as \code{model$bind(...)}, with these arguments by name.
}
\section{Named arguments}{\describe{
\item{\code{by}}{Make a panel of the units that this column names}
\item{\code{specific}}{Estimate this parameter for each unit or place apart}
\item{\code{set}}{Set a parameter (NAME=VALUE)}
\item{\code{params}}{A table with a row for each parameter set; a data frame, named values or a file}
\item{\code{process}}{The method that moves the state}
\item{\code{measure}}{The measurement}
\item{\code{t0}}{The time of the initial state, or its date}
\item{\code{lead_in}}{Start this long before the first observation, of each unit}
\item{\code{dt}}{The longest step, as 0.1 or 1/7}
\item{\code{nstep}}{Steps in each interval, in place of \code{dt}}
\item{\code{rtol}}{Relative tolerance of the ODE solver}
\item{\code{atol}}{Absolute tolerance of the ODE solver}
\item{\code{max_events}}{The most Gillespie events in one interval}
\item{\code{seed}}{Without one, a seed is chosen and reported}
\item{\code{threads}}{All cores by default; results do not depend on it}
\item{\code{strict}}{Stop at a warning, as at bad input}
\item{\code{data}}{Times and observations; a data frame, named values or a file}
\item{\code{constants}}{A number, vector or matrix of the model's POMP_CONSTANTS, for each by name}
\item{\code{covariates}}{Times and covariates; a data frame, named values or a file}
\item{\code{stepwise}}{Hold each row of covariates until the next}
\item{\code{extrapolate}}{Allow a run beyond the covariates' times}
\item{\code{time}}{The column of times, or YEAR,WEEK}
\item{\code{column}}{The column of an observed variable or covariate (NAME=COLUMN)}
\item{\code{origin}}{For dates: the one that is time 0}
\item{\code{keep_dates}}{Write dates, though there is an origin}
\item{\code{unit}}{For dates: the model's unit of time, as day, week, month or year}
\item{\code{date_order}}{For dates that read both ways: dmy or mdy}
\item{\code{decimal}}{For numbers that read both ways: . or ,}
\item{\code{weeks}}{For numbered weeks: iso or mmwr}
\item{\code{gaps}}{Skipped rows are missing, or the next count will span them: missing or span}
\item{\code{dash}}{What a dash in the data means: zero or missing}
\item{\code{versions}}{The rows are revisions, dated in this column}
\item{\code{as_of}}{Use what was known then; by default the latest version}
\item{\code{completeness}}{Fill this input with the share of each count that is reported so far (INPUT[=VARIABLE])}
\item{\code{where}}{Keep only these rows; COLUMN!=VALUE drops them (COLUMN=VALUE)}
\item{\code{wide}}{The dates, years or groups are across the header}
\item{\code{line_list}}{Each row is a case: count them by this column}
\item{\code{cumulative}}{The values are running totals}
\item{\code{new_counts}}{The values are no running totals, though they never fall}
\item{\code{from}}{The first time to keep, as a number, date or week}
\item{\code{to}}{The last time to keep}
\item{\code{sum}}{Add up the rows of equal time}
\item{\code{spread}}{Make an array of observed variables from this column's groups}
\item{\code{every}}{Add up into intervals of this length, as week, 14days or a number of units}
\item{\code{negative}}{What a negative count becomes: missing or zero}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
