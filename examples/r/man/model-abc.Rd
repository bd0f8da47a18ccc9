% Written by tools/write-help.R.
\name{model-abc}
\alias{model-abc}
\title{Approximate the posterior from simulations alone}
\description{Call it as \code{model$abc(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{prior}}{Estimate a parameter: uniform:LO:HI, normal:MEAN:SD, log-normal:MEANLOG:SDLOG, gamma:SHAPE:SCALE or beta:A:B (NAME=KIND:A:B)}
\item{\code{probe}}{Compare by mean, sd, quantile:P, acf:LAG, peak or peak-time ([VARIABLE=]KIND)}
\item{\code{draws}}{Draws to keep [1000]}
\item{\code{tolerance}}{Stop once all draws are this close to the data [0]}
\item{\code{simulations}}{Stop after about this many [2e6]}
\item{\code{summary}}{Write a row for each parameter in place of the draws}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
