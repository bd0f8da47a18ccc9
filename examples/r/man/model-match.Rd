% Written by tools/write-help.R.
\name{model-match}
\alias{model-match}
\title{Fit a deterministic model by maximum likelihood}
\description{Call it as \code{model$match(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{estimate}}{A parameter that is estimated}
\item{\code{starts}}{Starts for each parameter set [1]}
\item{\code{box}}{Draw the starts from this range (NAME=LO:HI)}
\item{\code{over}}{Profile: hold this parameter at evenly spaced values (NAME=LO:HI:POINTS)}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
