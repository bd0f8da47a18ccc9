% Written by tools/write-help.R.
\name{model-pfilter}
\alias{model-pfilter}
\title{Estimate the log likelihood with particle filters}
\description{Call it as \code{model$pfilter(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{particles}}{Particles in each filter [2000]}
\item{\code{reps}}{Filters behind each log likelihood [10]}
\item{\code{ess_threshold}}{Resample when the ESS is below this fraction [1]}
\item{\code{states}}{Also give quantiles of the filtered and smoothed states}
\item{\code{paths}}{Smoothed paths behind the states, at a filter each; 0 for none [400]}
\item{\code{conditional}}{Write one filter's log likelihood of each observation, in place of the table}
\item{\code{filter}}{bootstrap, the default, or guided, which steers its particles toward the data}
\item{\code{block_size}}{Use the block filter, with this many places in a block}
\item{\code{block}}{Use the block filter, with these places as one block (PLACE,PLACE,...)}
\item{\code{keep}}{Keep one filter's means and conditional log likelihoods, for means() and conditionals()}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
