% Written by tools/write-help.R.
\name{model-rprocess}
\alias{model-rprocess}
\title{Move states on in time}
\description{Call it as \code{model$rprocess(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{x}}{States, in a row for each call; a data frame, named values or a file; required}
\item{\code{start}}{The time of the states; by default t0}
\item{\code{end}}{The time to move them to; required}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
