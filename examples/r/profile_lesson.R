# Measles in Consett: from a likelihood to a fit, and to an interval for the share of cases that is reported.
# It asks the questions of King and Ionides' lessons on iterated filtering and profiles.
# The pictures go into profile.pdf.

library(pompcpp)
set.seed(1948)
pdf("profile.pdf", width = 9, height = 6)
consett <- read.csv(example_file("Measles_Consett_1948.csv"))
sir <- load_model("sir")$bind(data = consett, params = c(Beta = 4, mu_IR = 2, eta = 0.6, rho = 0.06))

# How good is the guess, and which weeks does it find hard?
guess <- sir$pfilter(keep = TRUE)
print(logLik(guess))
plot(guess)

# A search near it, which then goes on with smaller steps.
steps <- c(Beta = 0.02, rho = 0.02, eta = 0.02)
near <- sir$mif2(rw_sd = steps, ivp = "eta", starts = 4)
near <- sir$mif2(resume = near, iterations = 50)
plot(near)

# A search from far and wide, with nothing to tune.
best <- sir$fit(box = list(Beta = c(2, 80), rho = c(0.02, 0.9), eta = c(0.05, 1)))
print(summary(best))
plot(simulate(sir, nsim = 20, params = coef(best)))

# The profile over rho.
profile <- sir$profile(params = coef(best), over = list(rho = c(0.045, 0.15, 12)), rw_sd = steps[-2], ivp = "eta",
                       starts = 2)
print(confint(profile))
plot(profile)
