% Written by tools/write-help.R.
\name{model-simulate}
\alias{model-simulate}
\title{Simulate states and observations}
\description{Call it as \code{model$simulate(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{nsim}}{Replicates of each parameter set [1]}
\item{\code{first}}{The id of the first replicate [1]}
\item{\code{include_data}}{Add the data, with .id 'data'}
\item{\code{summary}}{Write mean, sd and quantiles in place of replicates}
\item{\code{independent}}{Give each parameter set its own noise}
\item{\code{paired}}{Let the sets share their noise, as by default, without a warning}
\item{\code{keep_going}}{Mark a replicate that fails with NA, and let the others go on}
\item{\code{arrays}}{Give a matrix of time by replicate for each variable, in place of a data frame}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
