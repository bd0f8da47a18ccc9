% Written by tools/write-help.R.
\name{model-score}
\alias{model-score}
\title{Score a file of forecasts against the data}
\description{Call it as \code{model$score(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{forecasts}}{Quantiles from \code{forecast}, or a hub's file; a data frame, named values or a file; required}
\item{\code{hub}}{The file is a forecast hub's submission, for this target ([VARIABLE=]TARGET)}
\item{\code{truth}}{What to score against; by default the latest data; a data frame, named values or a file}
\item{\code{summary}}{Write a row for each horizon in place of each target}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
