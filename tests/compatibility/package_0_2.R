# The R package of version 0.2, as a script used it.
library(pompcpp)

data <- example_file(name = "Measles_Consett_1948.csv")
sir <- load_model(name = "sir")$bind(data = data, set = c(Beta = 15), seed = 1)
runs <- sir$simulate(params = c(eta = 0.06), nsim = 20, arrays = TRUE, progress = FALSE)
filtered <- sir$pfilter(params = c(Beta = 4, mu_IR = 2, eta = 0.6, rho = 0.06), plot = TRUE, states = TRUE)
figure(filtered)$save(tempfile(fileext = ".svg"))
stopifnot(
  sum(runs$reports) == 8807, attr(runs, "seed") == 1, nrow(states(filtered)) == 2 * 53 * 4,
  identical(tryCatch(compile_model(file = NULL, code = NULL, name = "sir"), pomp_input_error = conditionMessage),
            "give either a `file` or its `code`"),
  tryCatch(sir$simulate(nsim = 0), pomp_input_error = function(e) inherits(e, "pomp_error"))
)
