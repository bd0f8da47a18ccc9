% Written by tools/write-help.R.
\name{model-check}
\alias{model-check}
\title{Compare a fit with benchmarks, its own simulations and a finer step}
\description{Call it as \code{model$check(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{estimate}}{A parameter that is estimated}
\item{\code{probe}}{Compare by mean, sd, quantile:P, acf:LAG, peak or peak-time ([VARIABLE=]KIND)}
\item{\code{particles}}{Particles in each filter [2000]}
\item{\code{reps}}{Filters behind each log likelihood [10]}
\item{\code{nsim}}{Replicates in all [1000]}
\item{\code{filter}}{bootstrap or guided; by default whichever does better for its work}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
