% Written by tools/write-help.R.
\name{model-pmcmc}
\alias{model-pmcmc}
\title{Sample the posterior by particle Markov chain Monte Carlo}
\description{Call it as \code{model$pmcmc(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{prior}}{Estimate a parameter: uniform:LO:HI, normal:MEAN:SD, log-normal:MEANLOG:SDLOG, gamma:SHAPE:SCALE or beta:A:B (NAME=KIND:A:B)}
\item{\code{estimate}}{Estimate a parameter under the prior in the model's file}
\item{\code{chains}}{Markov chains [4]}
\item{\code{iterations}}{Draws of each chain [5000]}
\item{\code{warmup}}{Steps for each chain that tune the proposals [1000]}
\item{\code{particles}}{Particles in each filter; by default the warm-up chooses}
\item{\code{probe}}{Compare by mean, sd, quantile:P, acf:LAG, peak or peak-time ([VARIABLE=]KIND)}
\item{\code{summary}}{Write a row for each parameter in place of the draws}
\item{\code{checkpoint}}{Save and resume in this file}
\item{\code{filter}}{bootstrap or guided; by default whichever does better for its work}
\item{\code{resume}}{An earlier result of this method, to go on from}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
