% Written by tools/write-help.R.
\name{model-fit}
\alias{model-fit}
\title{Find the maximum likelihood, with nothing to tune}
\description{Call it as \code{model$fit(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{estimate}}{A parameter that is estimated}
\item{\code{box}}{Draw the starts from this range (NAME=LO:HI)}
\item{\code{intervals}}{Also find 95\% profile intervals}
\item{\code{effort}}{quick, normal, which is the default, or thorough}
\item{\code{checkpoint}}{Save and resume in this file}
\item{\code{block_size}}{Use the block filter, with this many places in a block}
\item{\code{block}}{Use the block filter, with these places as one block (PLACE,PLACE,...)}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
