\name{pompcpp}
\alias{pompcpp}
\alias{load_model}
\alias{compile_model}
\alias{example_file}
\title{Simulate and fit a model that is written in C++}
\description{
  \code{load_model} gives one of this package's models. \code{compile_model} gives one of your own, and builds it only if
  it has changed. A model has the methods \code{$simulate()}, \code{$fit()}, \code{$forecast()} and more, which give data
  frames. \code{$help()} lists them, and each has a page such as \link{model-fit}. \code{$bind()} gives the model with
  some arguments, such as the data, as its defaults. \code{coef(model)} gives its parameters.
}
\usage{
load_model(name = "")
compile_model(file = NULL, code = NULL, name = "", sizes = NULL, like = NULL)
example_file(name)
}
\arguments{
  \item{name}{The name in the model's \code{POMP_EXPORT}, if there are several; or that of an example file.}
  \item{file, code}{A C++ file that ends with \code{POMP_EXPORT}, or its text.}
  \item{sizes}{Named whole numbers that the text may use, as for the sizes of its arrays.}
  \item{like}{A model whose bound arguments the new one gets.}
}
\value{
  A model can be saved, and compiles itself again where it must. Errors have the class \code{pomp_input_error} or
  \code{pomp_run_error}, and warnings \code{pomp_warning}.
}
\examples{
sir <- load_model("sir")$bind(data = example_file("Measles_Consett_1948.csv"))
sir$pfilter(params = c(Beta = 4, mu_IR = 2, eta = 0.6, rho = 0.06), threads = 1)
}
