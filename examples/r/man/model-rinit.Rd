% Written by tools/write-help.R.
\name{model-rinit}
\alias{model-rinit}
\title{Draw initial states}
\description{Call it as \code{model$rinit(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{nsim}}{Replicates of each parameter set [1]}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
