// The models of this package. To add your own, include its header and export it.

#include <models/flu.hpp>
#include <models/seir.hpp>

#include <pomp/bindings/export.hpp>

POMP_EXPORT(sir, pomp::Commands<consett::Sir<>>(
                     "SIR model of measles. Time is in weeks.",
                     {.Beta = 7.5, .mu_IR = 0.5, .N = 38000, .eta = 0.03, .rho = 0.5, .k = 10},
                     consett::daily_steps())
                     .every_process());

POMP_EXPORT(
    seir,
    pomp::Commands<consett::Seir>(
        "SEIR model of measles. Time is in weeks.",
        {.Beta = 40, .mu_EI = 0.8, .mu_IR = 1.3, .N = 38000, .eta = 0.06, .rho = 0.5, .k = 10},
        consett::daily_steps()));

POMP_EXPORT(flu,
            pomp::Commands<Flu>("Admissions with influenza. Time is in weeks.", flu_fit, flu_weeks)
                .lead_in(1)
                .completeness("reported"));
