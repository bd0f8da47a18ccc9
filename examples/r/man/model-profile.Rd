% Written by tools/write-help.R.
\name{model-profile}
\alias{model-profile}
\title{Profile the likelihood of one parameter}
\description{Call it as \code{model$profile(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{over}}{The parameter to hold at evenly spaced values (NAME=LO:HI:POINTS); required}
\item{\code{particles}}{Particles in each filter [2000]}
\item{\code{reps}}{Filters behind each log likelihood [10]}
\item{\code{iterations}}{Passes over the data [50]}
\item{\code{rw_sd}}{Estimate a parameter, with steps of this sd on its log or logit scale, where 0.02 is about 2\% (NAME=SD)}
\item{\code{ivp}}{Let it walk only at t0, or only before observation LAG (NAME[:LAG])}
\item{\code{rw_during}}{Let it walk only toward observations at these times (NAME=FROM:TO)}
\item{\code{cooling}}{The fraction of each sd left after 50 iterations [0.5]}
\item{\code{hyperbolic}}{Cool hyperbolically, not geometrically}
\item{\code{starts}}{Starts for each parameter set [1]}
\item{\code{box}}{Draw the starts from this range (NAME=LO:HI)}
\item{\code{checkpoint}}{Save and resume in this file}
\item{\code{joint}}{Resample all units' specific parameters together, not each on its own}
\item{\code{filter}}{bootstrap, the default, or guided, which steers its particles toward the data}
\item{\code{block_size}}{Use the block filter, with this many places in a block}
\item{\code{block}}{Use the block filter, with these places as one block (PLACE,PLACE,...)}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
