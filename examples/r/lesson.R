# Measles in Consett, 1948: simulate two models, and fit one. It follows the course of King and Ionides' lesson on
# stochastic dynamic models. The pictures go into the working folder.

library(pompcpp)
library(ggplot2)
set.seed(1948)

consett <- read.csv(example_file("Measles_Consett_1948.csv"))
sir <- load_model("sir")$bind(data = consett)
print(sir)

# Twenty outbreaks that the model could have made, under the one that happened.
draw <- function(model, params, title, file) {
  runs <- model$simulate(params = params, nsim = 20, include_data = TRUE)
  picture <- ggplot(runs[runs$.id != "data", ], aes(.data$week, .data$reports, group = .data$.id)) +
    geom_line(colour = "steelblue", alpha = 0.5) +
    geom_line(data = runs[runs$.id == "data", ], linewidth = 1) +
    labs(title = title, subtitle = "The data are black", x = "Week of 1948", y = "Reported cases") +
    theme_minimal()
  ggsave(file, picture, width = 7, height = 4, dpi = 110, bg = "white")
}

# One case infects Beta / mu_IR * eta = 0.45 others at first, so the infection dies out.
draw(sir, c(Beta = 7.5, eta = 0.03), "SIR with too few susceptibles", "first-guess.png")
# At 1.8 others it often takes off.
draw(sir, c(Beta = 15, eta = 0.06), "SIR with an outbreak", "outbreak.png")
# A latent period delays the peak.
seir <- load_model("seir")$bind(data = consett)
draw(seir, c(Beta = 30, mu_EI = 1.5, mu_IR = 2, eta = 0.1, rho = 0.25, k = 4), "SEIR", "seir.png")

# The likelihood judges better than the eye. Find its top, with recovery held at half a week.
guess <- c(Beta = 4, mu_IR = 2, eta = 0.6, rho = 0.06)
fits <- sir$fit(params = guess, estimate = c("Beta", "rho", "eta"), plot = TRUE)
print(fits)
figure(fits)$save("traces.svg")
draw(sir, fits[1, ], "SIR at the best fit", "fit.png")

start <- sir$pfilter(params = guess, particles = 20000)
cat(sprintf("Log likelihood at Beta = 4, mu_IR = 2, eta = 0.6, rho = 0.06: %.2f\n", start$loglik))
