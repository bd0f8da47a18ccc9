\name{pompcpp}
\alias{pompcpp}
\alias{load_model}
\alias{compile_model}
\alias{example_file}
\alias{figure}
\alias{states}
\title{Simulate and fit a model that is written in C++}
\description{
  \code{load_model} gives one of this package's models. \code{compile_model} gives one of your own, and builds it only if
  it has changed. A model has the methods \code{$simulate()}, \code{$pfilter()}, \code{$fit()} and more, which give data
  frames. \code{$help()} lists them, and \code{$help("mif2")} the arguments of one. \code{$bind()} gives the model with
  some arguments, such as the data, as its defaults.
}
\usage{
load_model(name = "")
compile_model(file = NULL, code = NULL, name = "")
example_file(name)
figure(result)
states(result)
}
\arguments{
  \item{name}{The name in the model's \code{POMP_EXPORT}, if there are several; or that of an example file.}
  \item{file, code}{A C++ file that ends with \code{POMP_EXPORT}, or its text.}
  \item{result}{What a method gave with \code{plot = TRUE}, or \code{$pfilter()} with \code{states = TRUE}.}
}
\value{
  A figure shows when it is printed, and has \code{$save("name.svg")}. Errors have the class \code{pomp_input_error} or
  \code{pomp_run_error}, and warnings \code{pomp_warning}.
}
\examples{
sir <- load_model("sir")$bind(data = example_file("Measles_Consett_1948.csv"))
sir$pfilter(params = c(Beta = 4, mu_IR = 2, eta = 0.6, rho = 0.06))
}
