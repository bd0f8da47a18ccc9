% Written by tools/write-help.R.
\name{model-data}
\alias{model-data}
\title{Show the series as the model will see it}
\description{Call it as \code{model$data(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
