// The native half of an R package, which pomp_add_bindings compiles. The other half is in r/.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include <cpp11.hpp>
#include <cpp11/declarations.hpp>

#include <pomp/bindings/call.hpp>
#include <pomp/bindings/help.hpp>

namespace pomp::detail::inline POMP_ABI::r {

inline Names texts_from(SEXP value) {
  return Rf_isNull(value) != 0 ? Names() : cpp11::as_cpp<Names>(value);
}

/// The names of a list, with an empty one for each element that has none.
inline Names labels_of(const cpp11::list& values) {
  Names labels = texts_from(Rf_getAttrib(values, R_NamesSymbol));
  labels.resize(static_cast<std::size_t>(values.size()));
  return labels;
}

inline Table table_from(const cpp11::list& columns) {
  Table table;
  R_xlen_t i = 0;
  for (const std::string& name : labels_of(columns)) {
    SEXP column = columns[i++];
    if (TYPEOF(column) == REALSXP) {
      table.add(name, cpp11::as_cpp<std::vector<double>>(column));
    } else {
      table.add_text(name, texts_from(column));
    }
  }
  return table;
}

inline NamedOption::Entries entries_from(const cpp11::list& values) {
  NamedOption::Entries entries;
  R_xlen_t i = 0;
  for (const std::string& label : labels_of(values)) {
    entries.emplace_back(label, texts_from(values[i++]));
  }
  return entries;
}

/// Each value is as `as_option` in r/options.R leaves it.
inline NamedOptions options_from(const cpp11::list& given) {
  NamedOptions options;
  R_xlen_t i = 0;
  for (const std::string& name : labels_of(given)) {
    SEXP value = given[i++];
    NamedOption& option = options.emplace_back(NamedOption{name});
    if (TYPEOF(value) == LGLSXP) {
      option.truth = cpp11::as_cpp<bool>(value);
    } else if (Rf_inherits(value, "columns") != 0) {
      option.table = table_from(value);
    } else {
      option.entries = entries_from(value);
    }
  }
  return options;
}

inline ModelHandle handle_from(const cpp11::list& model) {
  ModelHandle handle{
      cpp11::as_cpp<std::string>(model["library"]), cpp11::as_cpp<std::string>(model["name"]), {}};
  for (SEXP layer : cpp11::list(model["bound"])) handle.bound.push_back(options_from(layer));
  return handle;
}

/// With NA for every NaN.
inline cpp11::sexp values_of(const FrameColumn& column) {
  cpp11::sexp values = cpp11::safe[Rf_allocVector](REALSXP, static_cast<R_xlen_t>(column.size));
  double* const first = REAL(values);
  column.fill(first);
  const auto is_nan = [](double x) { return std::isnan(x); };
  std::replace_if(first, first + column.size, is_nan, NA_REAL);
  return values;
}

/// As `arrays`, each column after the times is a matrix with a row for each of them.
inline cpp11::sexp columns_of(const Frame& frame, bool arrays = false) {
  using namespace cpp11::literals;
  cpp11::writable::list columns;
  for (const FrameColumn& column : frame) {
    cpp11::sexp values = values_of(column);
    if (arrays && columns.size() > 0) {
      const std::size_t times = frame.front().size;
      values.attr("dim") = cpp11::writable::integers(
          {static_cast<int>(times), static_cast<int>(column.size / times)});
    }
    columns.push_back(cpp11::writable::list({"name"_nm = column.name, "kind"_nm = column.kind,
                                             "values"_nm = values, "levels"_nm = column.levels}));
  }
  return static_cast<SEXP>(columns);
}

inline Host host_of(SEXP poll, SEXP hear) {
  const auto poll_r = [poll](double fraction, const std::string& status) {
    cpp11::check_user_interrupt();
    cpp11::function{poll}(fraction, status);
  };
  const auto tell_r = [hear](const char* kind, const std::string& text) {
    cpp11::function{hear}(kind, text);
  };
  return {in_r, poll_r, tell_r};
}

// r/start.R looks up these five by name.

extern "C" POMP_SHOWN inline SEXP pomp_methods() {
  BEGIN_CPP11
  cpp11::writable::list rows;
  for (const Names& row : method_rows(in_r)) rows.push_back(cpp11::as_sexp(row));
  return rows;
  END_CPP11
}

extern "C" POMP_SHOWN inline SEXP pomp_loads(SEXP library) {
  BEGIN_CPP11
  return cpp11::as_sexp(can_load(cpp11::as_cpp<std::string>(library)));
  END_CPP11
}

extern "C" POMP_SHOWN inline SEXP pomp_text(SEXP model, SEXP hear) {
  BEGIN_CPP11
  return cpp11::as_sexp(raising_in(host_of(R_NilValue, hear),
                                   [&] { return BoundProgram(handle_from(model)).text(); }));
  END_CPP11
}

extern "C" POMP_SHOWN inline SEXP pomp_params(SEXP model, SEXP hear) {
  BEGIN_CPP11
  const Program program = raising_in(host_of(R_NilValue, hear),
                                     [&] { return BoundProgram(handle_from(model)).program; });
  cpp11::sexp values = cpp11::as_sexp(program.params);
  values.attr("names") = cpp11::as_sexp(program.model.params);
  return values;
  END_CPP11
}

extern "C" POMP_SHOWN inline SEXP pomp_call(SEXP model, SEXP method, SEXP given, SEXP spare_seed,
                                            SEXP poll, SEXP hear) {
  BEGIN_CPP11
  using namespace cpp11::literals;
  const Host host = host_of(poll, hear);
  const CallResult result = raising_in(host, [&] {
    const auto seed = [&] {
      return static_cast<std::uint64_t>(cpp11::as_cpp<double>(cpp11::function{spare_seed}()));
    };
    const auto command = cpp11::as_cpp<std::string>(method);
    return Call(host, handle_from(model), command, options_from(given), seed).run();
  });
  const cpp11::sexp table = columns_of(result.table, result.arrays);
  cpp11::writable::list details;
  for (const auto& [name, frame] : result.details) {
    details.push_back(cpp11::named_arg(name.c_str()) = static_cast<SEXP>(columns_of(frame)));
  }
  return cpp11::writable::list({"table"_nm = table, "details"_nm = details, "text"_nm = result.text,
                                "svg"_nm = result.svg, "seed"_nm = result.seed,
                                "arrays"_nm = result.arrays});
  END_CPP11
}

}  // namespace pomp::detail::inline POMP_ABI::r
