% Written by tools/write-help.R.
\name{model-describe}
\alias{model-describe}
\title{List the fields, ranges and flows, and draw the flows}
\description{Call it as \code{model$describe(...)}, with these arguments by name.
It also takes those of the model and its data, which \link{model-bind} lists.}
\section{Named arguments}{\describe{
\item{\code{graphviz}}{Write the flow diagram as Graphviz text, in place of the table}
\item{\code{plot}}{Draw the result too; figure(result) has the picture}
\item{\code{progress}}{Show a progress bar; by default only in an interactive session}
}}
\seealso{\link{pompcpp} for models, and \link{results} for what a result can be asked.}
