// The native half of a Python package, which pomp_add_bindings compiles. The other is in python/.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <pomp/bindings/call.hpp>
#include <pomp/bindings/help.hpp>

namespace pomp::detail::inline POMP_ABI::python {

namespace py = pybind11;

/// A message may quote half of a character.
inline py::object text_of(const std::string& text) {
  return py::bytes(text).attr("decode")("utf-8", "replace");
}

/// Each column is its name, and then a list of texts or an array of doubles.
inline Table table_from(const py::tuple& columns) {
  Table table;
  for (const py::handle column : columns) {
    const auto [name, values] = column.cast<std::pair<std::string, py::object>>();
    if (py::isinstance<py::list>(values)) {
      table.add_text(name, values.cast<Names>());
    } else {
      const py::buffer_info numbers = py::buffer(values).request();
      const auto* const first = static_cast<const double*>(numbers.ptr);
      table.add(name, {first, first + numbers.size});
    }
  }
  return table;
}

/// Each value is as `as_option` in python/_options.py leaves it.
inline NamedOptions options_from(const py::dict& given) {
  NamedOptions options;
  for (const auto& [name, value] : given) {
    NamedOption& option = options.emplace_back(NamedOption{name.cast<std::string>()});
    if (py::isinstance<py::bool_>(value)) {
      option.truth = value.cast<bool>();
    } else if (py::isinstance<py::tuple>(value)) {
      option.table = table_from(value.cast<py::tuple>());
    } else {
      option.entries = value.cast<NamedOption::Entries>();
    }
  }
  return options;
}

/// The tuple is that of `Model._handle` in python/_model.py.
inline ModelHandle handle_from(const py::tuple& model) {
  ModelHandle handle{model[0].cast<std::string>(), model[1].cast<std::string>(), {}};
  for (const py::handle layer : model[2]) {
    handle.bound.push_back(options_from(layer.cast<py::dict>()));
  }
  return handle;
}

inline py::list columns_of(const Frame& frame) {
  const py::object empty = py::module_::import("numpy").attr("empty");
  py::list columns;
  for (const FrameColumn& column : frame) {
    const py::buffer values = empty(column.size);
    column.fill(static_cast<double*>(values.request(true).ptr));
    columns.append(py::make_tuple(column.name, column.kind, values, column.levels));
  }
  return columns;
}

/// A call releases the interpreter's lock while it runs, so each of these takes it again.
inline Host host_of(py::handle poll, py::handle hear) {
  const auto locked_poll = [poll](double fraction, const std::string& status) {
    const py::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    poll(fraction, status);
  };
  const auto locked_hear = [hear](const char* kind, const std::string& text) {
    const py::gil_scoped_acquire lock;
    hear(kind, text_of(text));
  };
  return {in_python, locked_poll, locked_hear};
}

inline py::object model_text(const py::tuple& model, const py::function& hear) {
  const Host host = host_of(py::none(), hear);
  return text_of(raising_in(host, [&] { return BoundProgram(handle_from(model)).text(); }));
}

inline std::pair<Names, std::vector<double>> model_params(const py::tuple& model,
                                                          const py::function& hear) {
  const Program program = raising_in(host_of(py::none(), hear),
                                     [&] { return BoundProgram(handle_from(model)).program; });
  return {program.model.params, program.params};
}

/// Gives what `as_result` in python/_results.py takes.
inline py::tuple call_method(const py::tuple& model, const std::string& method,
                             const py::dict& given, std::uint64_t spare_seed,
                             const py::function& poll, const py::function& hear) {
  const Host host = host_of(poll, hear);
  const CallResult result = raising_in(host, [&] {
    Call call(host, handle_from(model), method, options_from(given), [&] { return spare_seed; });
    const py::gil_scoped_release unlocked;
    return call.run();
  });
  py::dict details;
  for (const auto& [name, frame] : result.details) details[name.c_str()] = columns_of(frame);
  return py::make_tuple(columns_of(result.table), details, text_of(result.text),
                        text_of(result.svg), result.seed, result.arrays);
}

/// python/_front.pyi has the types of these.
inline void define_module(py::module_& module) {
  module.def("methods", [] { return method_rows(in_python); });
  module.def("text", model_text);
  module.def("params", model_params);
  module.def("loads", can_load);
  module.def("call", call_method);
}

}  // namespace pomp::detail::inline POMP_ABI::python
