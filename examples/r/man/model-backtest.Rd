% Written by tools/write-help.R.
\name{model-backtest}
\alias{model-backtest}
\title{Forecast from past origins with what was known then, and score it}
\description{Call it as \code{model$backtest(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{origins}}{Forecast from each version between these, or else each time (FROM:TO); required}
\item{\code{horizon}}{How far past each origin to go; required}
\item{\code{truth}}{What to score against; by default the latest data; a data frame, named values or a file}
\item{\code{summary}}{Write a row for each horizon in place of each target}
\item{\code{quantiles}}{Write these quantiles, a row for each}
\item{\code{future}}{The model's inputs at the times to come; a data frame, named values or a file}
\item{\code{nsim}}{Replicates in all [1000]}
\item{\code{particles}}{Particles in each filter [2000]}
\item{\code{filter}}{bootstrap or guided; by default whichever does better for its work}
\item{\code{estimate}}{Fit this parameter anew at each origin}
\item{\code{box}}{Draw the starts from this range (NAME=LO:HI)}
\item{\code{effort}}{quick, normal, which is the default, or thorough}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
