\name{results}
\alias{results}
\alias{figure}
\alias{states}
\alias{traces}
\alias{means}
\alias{conditionals}
\alias{paths}
\title{Ask a result for more than its table}
\description{
  A result is a data frame. It also answers to \code{coef}, \code{logLik}, \code{AIC}, \code{confint}, \code{summary} and
  \code{plot}, and draws to \code{posterior::as_draws_df} and \code{coda::as.mcmc.list}.
}
\usage{
traces(result, ...)
states(result, ...)
means(result)
conditionals(result)
paths(result)
figure(result)
}
\arguments{
  \item{result}{What a method gave.}
  \item{...}{For the function of the same name in the package pomp, which gets that package's objects.}
}
\value{
  \item{traces}{The log likelihood and the parameters at each iteration of a search, or the draws of a chain.}
  \item{states}{Quantiles of the filtered and smoothed states, from \code{$pfilter(states = TRUE)}.}
  \item{means, conditionals}{The mean of each state before and after each observation; the log likelihood and the
    effective particles of each. Both are from \code{$pfilter(keep = TRUE)}.}
  \item{paths}{Paths of the states given all the data, from \code{$pfilter(keep = TRUE, states = TRUE)}.}
  \item{figure}{The library's own SVG, from \code{plot = TRUE}. It shows when printed, and has \code{$save("name.svg")}.}
}
\examples{
sir <- load_model("sir")$bind(data = example_file("Measles_Consett_1948.csv"), threads = 1)
best <- sir$fit(params = c(mu_IR = 2), estimate = c("Beta", "rho"), effort = "quick", seed = 1)
coef(best)
AIC(best)
plot(best)
}
