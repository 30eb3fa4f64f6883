// The module itself: its exceptions, and the jobs that Ctrl-C stops.
#include <exception>
#include <string>

#include <almq/core/errors.hpp>
#include <almq/core/version.hpp>

#include "binding.hpp"
#include "cli/messages.hpp"

#ifdef _OPENMP
#include <omp.h>
#include <pthread.h>
#endif

namespace python {
namespace {

/// A message of the library, with its advice as it reads in Python.
std::string in_python_terms(const char* message) {
  return cli::with_rule_names(cli::reworded(
      message, {{"NonFinite::skip", "skip_non_finite=True"},
                {"Uncovered::saturate counts such values instead",
                 "saturate=True gives such a value the nearest end instead, and a NaN code 0"},
                {"Uncovered::saturate", "saturate=True"},
                {"Shape::landmarks", "landmarks="},
                {"EntropyConstrained{2.5}", "entropy=2.5"},
                {"give it a log_pdf", "give its logarithm, as FunctionDensity(..., log=True)"},
                {"search = false", "search=False"},
                {"Scale::", "scale "},
                {"Mapping::", ""},
                {"--density ", ""}}));
}

template <class Error>
void bind_error(nb::module_& module, const char* name, nb::handle base) {
  const nb::exception<Error> type(module, name, base);
  // The latest translator is tried first.
  nb::register_exception_translator(
      [](const std::exception_ptr& thrown, void* python_type) {
        try {
          std::rethrow_exception(thrown);
        } catch (const Error& error) {
          const std::string text = in_python_terms(error.what());
          // Unlike PyErr_SetString, this accepts an excerpt that ends in half a character.
          PyErr_Format(static_cast<PyObject*>(python_type), "%s", text.c_str());
        }
      },
      type.ptr());
}

}  // namespace

Callback::Callback() {
  Job::current().check();
  if (!lock_.emplace().is_valid()) throw Stopped();  // Python is exiting.
}

}  // namespace python

// NOLINTNEXTLINE(performance-unnecessary-value-param)
NB_MODULE(_native, module) {
  using namespace python;
  // A stopped job may still hold its arguments when Python exits.
  nb::set_leak_warnings(false);
#ifdef _OPENMP
  // A child of fork(), as in multiprocessing, would wait for ever on its parent's idle threads.
  pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
#endif

  module.attr("version") = almq::version;
  bind_error<almq::InputError>(module, "InputError", PyExc_ValueError);
  bind_error<almq::ConvergenceError>(module, "ConvergenceError", PyExc_RuntimeError);

  nb::class_<Job>(module, "Job")
      .def(nb::init<>())
      .def("enter", [](const Job& job) { Job::current() = job; })
      .def("stop", &Job::stop);

  bind_arrays(module);
  bind_sources(module);
  bind_records(module);
  bind_codebooks(module);
  bind_blocks(module);
  bind_designs(module);
}
