% Written by tools/write-help.R.
\name{model-forecast}
\alias{model-forecast}
\title{Filter the data at each parameter set, and simulate on}
\description{Call it as \code{model$forecast(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{horizon}}{How far past the data to go, as 4 or 28days; 0 simulates the data anew}
\item{\code{until}}{The last time to forecast, in every unit}
\item{\code{nsim}}{Replicates in all [1000]}
\item{\code{particles}}{Particles in each filter [2000]}
\item{\code{include_data}}{Add the data, with .id 'data'}
\item{\code{summary}}{Write mean, sd and quantiles in place of replicates}
\item{\code{quantiles}}{Write these quantiles, a row for each}
\item{\code{hub}}{The file is a forecast hub's submission, for this target ([VARIABLE=]TARGET)}
\item{\code{future}}{The model's inputs at the times to come; a data frame, named values or a file}
\item{\code{scenarios}}{A scenario in each row, with parameters that hold from the data's end; a data frame, named values or a file}
\item{\code{versus}}{Give each scenario less this one, pair by pair}
\item{\code{filter}}{bootstrap or guided; by default whichever does better for its work}
\item{\code{arrays}}{Give a matrix of time by replicate for each variable, in place of a data frame}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
